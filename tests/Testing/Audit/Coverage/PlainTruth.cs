using ContinualDp.Asks;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Testing.Audit;

/// <summary>The true statistic after clamping and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainTruth(StreamSpec spec)
{
    private readonly PlainLimits _limits = new(spec);
    private readonly List<AuditEvent> _counted = [];
    private readonly PlainSpans _spans = new(spec);
    private readonly List<long[]> _totalsByStep = [];

    /// <summary>Takes a step's events, and gives the judge of that step's values by their place in the release.</summary>
    public Func<int, ReleasedValue, Verdict> Step(IEnumerable<AuditEvent> events)
    {
        _counted.AddRange(_limits.Step(_totalsByStep.Count + 1, events));
        var counts = NextFigures();
        switch (spec)
        {
            case ValueSpec values:
                var set = new PlainSet(values.Universe, spec is RangesSpec ranges ? ranges.Repeats : ((PredecessorSpec)spec).Repeats);
                set.Apply(_counted.Select(item => item.As<ValueEvent>()));
                return (index, value) => set.Judge(values.Asks[index], value);
            case AlertsSpec alerts:
                return (index, value) => new(Math.Max(0, (value.Value == 1 ? 1 : -1) * (alerts.Threshold.Value - counts[index])), value.Bound);
            case SummarySpec summary:
                return (index, value) => new(ErrorOf(summary.Asks[index], value, counts[..^1], summary.Categories), value.Bound);
            default:
                return (index, value) => new(Math.Abs(value.Value.Value - counts[index]), value.Bound);
        }
    }

    private long[] NextFigures()
    {
        var columns = spec is CategorySpec { Categories.Count: var declared } ? declared + 1 : 1;
        long[] totals = [.. Enumerable.Range(0, columns).Select(column => _limits.Totals.GetValueOrDefault(column))];
        _totalsByStep.Add(totals);

        // Users who have left a window are out of the totals already.
        var first = spec.Count == Counted.Users && _spans.Slides ? 1 : (int)_spans.FirstCovered(_totalsByStep.Count);
        return first == 1 ? totals : [.. totals.Zip(_totalsByStep[first - 2], (now, before) => now - before)];
    }

    // Each audited ask gives one value.
    private static long ErrorOf(Ask ask, ReleasedValue value, long[] counts, IReadOnlyList<string> names)
    {
        var truth = ask.Type switch
        {
            AskType.Max or AskType.Leaders => counts.Max(),
            AskType.Min => counts.Min(),
            AskType.Quantile => counts.Order().ElementAt((int)Math.Ceiling(ask.Fraction * counts.Length) - 1),
            _ => AuditCase.Queries.Find(ask.Name)(counts),
        };
        return Math.Max(Math.Abs(value.Value.Value - truth), value.Label is null ? 0 : truth - counts[names.ToList().IndexOf(value.Label)]);
    }
}
