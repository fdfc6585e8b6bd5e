using ContinualDp.Asks;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Testing.Audit;

/// <summary>The true statistic after clamping and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainTruth(StreamSpec spec)
{
    private readonly Dictionary<string, int> _counted = [];
    private readonly HashSet<string> _members = [];
    private readonly List<ValueEvent> _values = [];
    private readonly long[] _counts = new long[spec is CategorySpec { Categories.Count: var declared } ? declared + 1 : 1];

    /// <summary>Takes a step's events, and gives the judge of that step's values by their place in the release.</summary>
    public Func<int, ReleasedValue, Verdict> Step(IEnumerable<AuditEvent> events)
    {
        foreach (var item in events.Where(Counts))
        {
            Add(item);
        }

        long[] counts = [.. _counts];
        switch (spec)
        {
            case ValueSpec values:
                var set = new PlainSet(values.Universe, spec is RangesSpec ranges ? ranges.Repeats : ((PredecessorSpec)spec).Repeats);
                set.Apply(_values);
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

    private bool Counts(AuditEvent item) => item.Subject is null
        || ((spec is not CardinalitySpec || item.IsRemoval == _members.Contains(item.Subject))
            && !((_counted[item.Subject] = _counted.GetValueOrDefault(item.Subject) + 1) > (spec.MaxEventsPerUser ?? (spec as CardinalitySpec)?.MaxChanges)));

    private void Add(AuditEvent item)
    {
        long Amount(long? most) => item.Number is { } amount ? Math.Clamp(amount, -most.Value, most.Value) : 1;
        switch (spec)
        {
            case ValueSpec:
                _values.Add(item.As<ValueEvent>());
                break;
            case CardinalitySpec:
                _ = item.IsRemoval ? _members.Remove(item.Subject) : _members.Add(item.Subject);
                _counts[0] = _members.Count;
                break;
            case CategorySpec { Categories: var names } categories:
                var columns = item.Categories.Where(name => !string.IsNullOrWhiteSpace(name))
                    .Select(name => names.TakeWhile(declared => !declared.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)).Count());
                foreach (var column in columns.Distinct().Take(categories.MaxCategoriesPerEvent))
                {
                    _counts[column] += Amount((spec as HistogramSpec)?.MaxAmount);
                }

                break;
            default:
                _counts[0] += Amount(((CounterSpec)spec).MaxAmount);
                break;
        }
    }
}
