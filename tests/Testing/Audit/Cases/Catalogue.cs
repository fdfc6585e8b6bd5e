using ContinualDp.Binary;

namespace ContinualDp.Testing.Audit;

/// <summary>Every method that the planner offers for every kind: by unit of privacy, pure and with a delta, with a horizon and open-ended.</summary>
internal static class Catalogue
{
    private const decimal Delta = 0.001m;
    private const int Cap = 2;

    /// <summary>A case with a delta is left out where its stored parameters are those of the pure one. Keys have no pure one.</summary>
    public static IEnumerable<AuditCase> Cases(int horizon, decimal epsilon = 1) =>
        from shape in Shapes(new PrivacyBudget(epsilon))
        from steps in (long?[])(shape.IsAlsoOpenEnded ? [horizon, null] : [horizon])
        let pure = shape.Spec with { Schedule = shape.Spec.Schedule with { Horizon = steps }, Shards = 3 }
        let pureMethods = MethodsOf(pure)
        from spec in pure is KeysSpec ? [pure] : (StreamSpec[])[pure, pure with { Privacy = new(epsilon, Delta) }]
        from method in MethodsOf(spec).Where(method => shape.Only is [] || shape.Only.Contains(method))
        let variant = $"{shape.Unit}, {(spec.Privacy.Delta > 0 ? "delta" : "pure")}, {(steps is null ? "open-ended" : "horizon")}"
        let item = new AuditCase($"{shape.Group} {Checks.Names.Name(method)}", variant, spec with { Method = method }) { Way = shape.Way }
        where ReferenceEquals(spec, pure) || !pureMethods.Contains(method) || Stored(item) != Stored(item.On(pure with { Method = method }))
        select item;

    private static string Stored(AuditCase item) => StoredJson.Write(item.Calibration);

    private static List<Method> MethodsOf(StreamSpec spec) => [.. spec.CreateKind().Candidates().Where(candidate => candidate.Obstacle is null).Select(candidate => candidate.Method)];

    private static Shape[] Shapes(PrivacyBudget privacy)
    {
        var names = Seeded.Names(3);
        var counter = new CounterSpec { Privacy = privacy, MaxAmount = 3 };
        var histogram = new HistogramSpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, MaxAmount = 3 };
        var summary = new SummarySpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, Asks = [Ask.Max, Ask.Min] };
        var alerts = new AlertsSpec { Privacy = privacy, Categories = names, MaxCategoriesPerEvent = 2, Threshold = 600 };
        var wideAlerts = alerts with { Categories = Seeded.Names(12), MaxCategoriesPerEvent = 12 };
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
            new("counter", "event", counter),
            new("counter", "user", counter with { MaxEventsPerUser = Cap }),
            new("histogram", "event", histogram),
            new("histogram", "user", histogram with { MaxEventsPerUser = Cap }),
            new("summary", "event", summary),
            new("summary", "user, leaders", summary with { MaxEventsPerUser = Cap, Asks = [Ask.Leaders(1), Ask.Median] }),
            new("summary", "event, custom query", summary with { Asks = [Ask.Custom(AuditCase.CustomQuery)] }, Method.Partition),
            new("alerts", "event", alerts),
            new("alerts", "user", alerts with { MaxEventsPerUser = Cap }),
            new("alerts", "event, 12 categories", wideAlerts, Method.Independent),
            new("ranges", "event", ranges),
            new("ranges", "user", ranges with { MaxEventsPerUser = Cap }),
            new("ranges", "event, repeats ignored", ranges with { Repeats = Repeats.Ignore }),
            new("predecessor", "event", tree with { Repeats = Repeats.Count }),
            new("predecessor", "user", tree with { Repeats = Repeats.Count, MaxEventsPerUser = Cap }),
            new("predecessor", "event, repeats ignored", tree),
            new("cardinality", "member", set),
            new("cardinality", "member, known updates", set with { MaxUpdates = 100_000 }, Method.Paper),
            new("cardinality", "member, known updates", set with { MaxUpdates = 5000 }, Method.Rounds),
            new("cardinality", "member, capped", set with { MaxChanges = Cap }, Method.Capped),
            new("cardinality of events", "event", set with { Protect = Protect.Event }),
            .. TimeShapes.Of(counter, histogram, summary, alerts, ranges),
            .. KeyShapes.Of(new(privacy.Epsilon, Delta)),
            .. MeasureShapes.Of(privacy),
        ];
    }
}
