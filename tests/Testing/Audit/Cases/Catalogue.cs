using ContinualDp.Binary;

namespace ContinualDp.Testing.Audit;

/// <summary>Every method that the planner offers for every kind: by unit of privacy, pure and with a delta, with a horizon and open-ended.</summary>
internal static class Catalogue
{
    private const decimal Delta = 0.001m;
    private const int Cap = 2;

    /// <summary>A case with a delta is left out where its stored parameters are those of the pure one.</summary>
    public static IEnumerable<AuditCase> Cases(int horizon, decimal epsilon = 1) =>
        from shape in Shapes(new PrivacyBudget(epsilon))
        from steps in (long?[])[horizon, null]
        let pure = shape.Spec with { Schedule = Schedule.Manual(steps), Shards = 3 }
        let pureMethods = MethodsOf(pure)
        from spec in (StreamSpec[])[pure, pure with { Privacy = new(epsilon, Delta) }]
        from method in MethodsOf(spec).Where(method => shape.Only is null || method == shape.Only)
        let variant = $"{shape.Unit}, {(spec.Privacy.Delta > 0 ? "delta" : "pure")}, {(steps is null ? "open-ended" : "horizon")}"
        let item = new AuditCase($"{shape.Kind} {Checks.Names.Name(method)}", variant, spec with { Method = method })
        where item.Delta == 0 || !pureMethods.Contains(method) || Stored(item) != Stored(item.On(pure with { Method = method }))
        select item;

    private static string Stored(AuditCase item) => StoredJson.Write(item.Calibration);

    private static List<Method> MethodsOf(StreamSpec spec) => [.. spec.CreateKind().Candidates().Where(candidate => candidate.Obstacle is null).Select(candidate => candidate.Method)];

    private static (string Kind, string Unit, StreamSpec Spec, Method? Only)[] Shapes(PrivacyBudget privacy)
    {
        var names = Seeded.Names(3);
        var counter = new CounterSpec { Privacy = privacy, MaxAmount = 3 };
        var histogram = new HistogramSpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, MaxAmount = 3 };
        var summary = new SummarySpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, Asks = [Ask.Max, Ask.Min] };
        var alerts = new AlertsSpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, Threshold = 600 };
        var ranges = new RangesSpec
        {
            Privacy = privacy,
            Universe = new(10, 73),
            Asks = [.. Enumerable.Range(0, 7).Select(bits => Ask.Count(10, 9 + (1 << bits))), Ask.Count(15, 48), Ask.Predecessor(50), Ask.Median],
        };
        var tree = new PredecessorSpec { Privacy = privacy, Universe = new(10, 13), Asks = [Ask.Predecessor(13), Ask.Successor(11), Ask.Nearest(10)] };
        var set = new CardinalitySpec { Privacy = privacy };
        return
        [
            ("counter", "event", counter, null),
            ("counter", "user", counter with { MaxEventsPerUser = Cap }, null),
            ("histogram", "event", histogram, null),
            ("histogram", "user", histogram with { MaxEventsPerUser = Cap }, null),
            ("summary", "event", summary, null),
            ("summary", "user, leaders", summary with { MaxEventsPerUser = Cap, Asks = [Ask.Leaders(1), Ask.Median] }, null),
            ("summary", "event, custom query", summary with { Asks = [Ask.Custom(AuditCase.CustomQuery)] }, Method.Partition),
            ("alerts", "event", alerts, null),
            ("alerts", "user", alerts with { MaxEventsPerUser = Cap }, null),
            ("alerts", "event, 12 categories", alerts with { Categories = Seeded.Names(12), MaxCategoriesPerEvent = 12 }, Method.Independent),
            ("ranges", "event", ranges, null),
            ("ranges", "user", ranges with { MaxEventsPerUser = Cap }, null),
            ("ranges", "event, repeats ignored", ranges with { Repeats = Repeats.Ignore }, null),
            ("predecessor", "event", tree with { Repeats = Repeats.Count }, null),
            ("predecessor", "user", tree with { Repeats = Repeats.Count, MaxEventsPerUser = Cap }, null),
            ("predecessor", "event, repeats ignored", tree, null),
            ("cardinality", "member", set, null),
            ("cardinality", "member, known updates", set with { MaxUpdates = 100_000 }, Method.Paper),
            ("cardinality", "member, known updates", set with { MaxUpdates = 5000 }, Method.Rounds),
            ("cardinality", "member, capped", set with { MaxChanges = Cap }, Method.Capped),
            ("cardinality of events", "event", set with { Protect = Protect.Event }, null),
        ];
    }
}
