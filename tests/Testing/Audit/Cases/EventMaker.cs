namespace ContinualDp.Testing.Audit;

/// <summary>Makes valid raw events for a spec, many of them past its limits.</summary>
internal sealed class EventMaker(StreamSpec spec)
{
    public const string Target = "target";

    /// <summary>Whether neighbours differ in all of one subject's events.</summary>
    public bool ProtectsSubjects { get; } = spec.MaxEventsPerUser is not null || spec is CardinalitySpec { Protect: Protect.Member };

    /// <summary>Whether an insert or join that repeats an earlier one has no effect.</summary>
    public bool IgnoresRepeats { get; } = spec is CardinalitySpec or RangesSpec { Repeats: Repeats.Ignore } or PredecessorSpec { Repeats: Repeats.Ignore };

    public bool HasSubjects { get; } = spec.MaxEventsPerUser is not null || spec is CardinalitySpec;

    private bool HasAmounts => spec is CounterSpec or HistogramSpec;

    /// <summary>The event that would do most harm if no limit were applied.</summary>
    public AuditEvent Heaviest(string subject) => new(
        HasSubjects ? subject : null,
        spec is ValueSpec values ? values.Universe.Low - 5 : HasAmounts ? 1000 : null,
        Categories: spec is CategorySpec { Categories: var names } ? [names[0], $" {names[0].ToUpperInvariant()}", "", .. names, "undeclared"] : null);

    /// <summary>Events that each add to the statistic, spread unevenly over its categories or values.</summary>
    public IEnumerable<AuditEvent> Load(int count, int step) => Enumerable.Range(0, count).Select(i => new AuditEvent(
        HasSubjects ? $"other {step} {i}" : null,
        spec is ValueSpec values ? values.Universe.Low + (i % 2 == 0 ? 0 : (i / 2 + 157 * step) % values.Universe.Width) : null,
        Categories: spec is CategorySpec { Categories: var names } ? [.. names.Where((_, column) => i % (column % 3 + 1) == 0)] : null));

    public AuditEvent Any(string subject, Random random) => new(
        HasSubjects ? subject : null,
        spec is ValueSpec values ? AnyValue(values.Universe, random) : HasAmounts ? random.GetItems<long?>([null, 0, 1, -2, 3, 7, long.MinValue, long.MaxValue], 1)[0] : null,
        spec is RangesSpec or CardinalitySpec && random.Next(3) == 0,
        spec is CategorySpec { Categories: var names } ? random.GetItems<string>([.. names, names[0].ToUpperInvariant(), " ", "undeclared", "unknown"], random.Next(1, 6)) : null);

    // Few values, so that inserts and deletes meet.
    private static long AnyValue(Universe universe, Random random) =>
        random.GetItems([long.MinValue, universe.Low, universe.Low + 1, universe.Low + universe.Width / 2, universe.High + 9, universe.Low + random.NextInt64(universe.Width)], 1)[0];
}
