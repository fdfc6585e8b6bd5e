namespace ContinualDp;

/// <summary>A summary of your own, computed from the counts of the declared categories in their declared order.</summary>
/// <remarks>
/// It is trusted code, and privacy rests on it: if no count moves by more than 1, its result must not move by more than 1.
/// It must also give 0 for all zeros, never fall when a count rises, accept negative counts, never throw, and keep nothing that it sees.
/// </remarks>
public delegate long MonotoneQuery(ReadOnlySpan<long> counts);
