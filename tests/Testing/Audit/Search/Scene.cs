namespace ContinualDp.Testing.Audit;

/// <summary>A point of the search: what both neighbours have, what only one has, and the output whose chances are compared.</summary>
internal sealed record Scene(Burst[] Others, Burst[] Unit, Firing Firing)
{
    public int Bursts => Others.Length + Unit.Length;

    /// <summary>The events, each counted once for each of its categories.</summary>
    public int Size => Others.Concat(Unit).Sum(burst => burst.Count * (burst.Event.Categories?.Length ?? 1));

    public Neighbours Pair(int steps) => Neighbours.Of(ToString(), steps, Placed(Others), Placed(Unit));

    public override string ToString() =>
        $"the unit is {string.Join<Burst>(", ", Unit)}; the others are {string.Join<Burst>(", ", Others)}; {Firing}";

    private static List<(int, AuditEvent)> Placed(Burst[] bursts) =>
        [.. bursts.SelectMany(burst => burst.Events.Select(item => (burst.Step, item)))];
}
