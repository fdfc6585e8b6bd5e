namespace ContinualDp.Testing.Audit;

/// <summary>What a spec promises to hide. The search proposes any events as the unit, and keeps the pairs that this accepts.</summary>
internal abstract record HiddenUnit
{
    public static HiddenUnit Of(StreamSpec spec) => spec switch
    {
        { Period: not null } => new Period(new PlainSpans(spec)),
        { MaxEventsPerUser: not null } or CardinalitySpec { Protect: Protect.Member } => new Subject(),
        _ => new Event(),
    };

    /// <summary>Whether a stream with <paramref name="unit"/> and one without it are neighbours, when both have the others.</summary>
    public abstract bool Separates(IReadOnlyList<Burst> unit, IReadOnlyList<Burst> others);

    public sealed record Event : HiddenUnit
    {
        public override bool Separates(IReadOnlyList<Burst> unit, IReadOnlyList<Burst> others) => unit is [{ Count: 1 }];
    }

    /// <summary>All events of one user or member.</summary>
    public sealed record Subject : HiddenUnit
    {
        public override bool Separates(IReadOnlyList<Burst> unit, IReadOnlyList<Burst> others) =>
            unit.Count > 0 && unit.All(burst => burst.IsOfTarget) && !others.Any(burst => burst.IsOfTarget);
    }

    /// <summary>All events of one user in one period. Both neighbours may have that user's events of other periods.</summary>
    public sealed record Period(PlainSpans Spans) : HiddenUnit
    {
        public override bool Separates(IReadOnlyList<Burst> unit, IReadOnlyList<Burst> others)
        {
            bool Belongs(Burst burst) => burst.IsOfTarget && Spans.FirstOfPeriod(burst.Step) == Spans.FirstOfPeriod(unit[0].Step);
            return unit.Count > 0 && unit.All(Belongs) && !others.Any(Belongs);
        }
    }
}
