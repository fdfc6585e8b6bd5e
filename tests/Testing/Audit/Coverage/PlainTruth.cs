using ContinualDp.Asks;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Testing.Audit;

/// <summary>The true statistic after clamping and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainTruth(StreamSpec spec)
{
    private readonly PlainLimits _limits = new(spec);
    private readonly List<AuditEvent> _counted = [];

    /// <summary>Takes a step's events, and gives the judge of that step's values by their place in the release.</summary>
    public Func<int, ReleasedValue, Verdict> Step(IEnumerable<AuditEvent> events)
    {
        _counted.AddRange(_limits.Step(events));
        var columns = spec is CategorySpec { Categories.Count: var declared } ? declared + 1 : 1;
        long[] counts = [.. Enumerable.Range(0, columns).Select(column => _limits.Totals.GetValueOrDefault(column))];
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
