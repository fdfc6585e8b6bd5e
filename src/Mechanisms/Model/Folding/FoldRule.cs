using ContinualDp.Scheduling;

namespace ContinualDp.Folding;

/// <summary>Who an event belongs to. The numbers are part of the stored format.</summary>
internal enum SubjectKind
{
    None = 0,

    /// <summary>Only a user's first events count, up to the cap.</summary>
    User = 1,

    /// <summary>Only joins of absent members and leaves of present ones count, up to the cap if there is one.</summary>
    Member = 2,
}

/// <summary>What is kept for each value of a universe. The numbers are part of the stored format.</summary>
internal enum KeptValues
{
    None = 0,

    /// <summary>Inserts less deletes.</summary>
    Copies = 1,

    /// <summary>Whether it is present. Inserts of present values and deletes of absent ones do not count.</summary>
    Presence = 2,
}

/// <summary>How a step's events become its effective changes. This is all that a shard knows of a kind.</summary>
/// <remarks>Each rule looks at one subject or one value alone, so events can be spread over shards by that key.</remarks>
internal readonly record struct FoldRule(SubjectKind Subjects, long? Cap, KeptValues Values)
{
    /// <summary>How much of a user's cap may go to one category.</summary>
    public long? CapEach { get; init; }

    /// <summary>Where caps start afresh; null where they last for life.</summary>
    public Cycles? Period { get; init; }

    /// <summary>Where different users are counted, the steps in which an event keeps its user counted. The caps are then on stays.</summary>
    public Coverage? Stays { get; init; }

    /// <summary>How many low bits of a change's key hold a value. The bits above them are its category.</summary>
    public int ValueBits { get; init; }

    /// <summary>Whether categories are open keys, which travel as text and are folded by <see cref="StepFolder.FoldKeys"/>.</summary>
    public bool HasKeys { get; init; }

    /// <summary>Whether events may be added up by column as they come, so that none needs to be kept singly.</summary>
    public bool IsSummable => IsAdditive && Values == KeptValues.None && !HasKeys;

    /// <summary>Whether only sums matter, and not the order of events.</summary>
    public bool IsAdditive => Subjects == SubjectKind.None && Values != KeptValues.Presence;
}
