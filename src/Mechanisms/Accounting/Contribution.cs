namespace ContinualDp.Accounting;

/// <summary>The most that one protected unit adds to a table of sums: some events, each moving some columns by some amount.</summary>
internal readonly record struct Contribution(int Columns, long Amount, long Events)
{
    public double L1 => (double)Columns * Amount * Events;

    public double L2 => Math.Sqrt(Columns) * Amount * Events;

    public static Contribution WithinLimit(int columns, long amount, long events) => (Int128)columns * amount * events <= Limits.Sensitivity
        ? new(columns, amount, events)
        : throw ContinualDpException.Invalid("Categories an event, times the largest amount, times events a user, must be at most 2^40.");
}
