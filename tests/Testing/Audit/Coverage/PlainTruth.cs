using ContinualDp.Asks;
using ContinualDp.Releases;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Testing.Audit;

/// <summary>The true statistic after clamping and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainTruth(StreamSpec spec)
{
    private readonly PlainLimits _limits = new(KeyWords.Declared(spec, KeyWords.All.Length));
    private readonly List<AuditEvent> _counted = [];
    private readonly PlainSpans _spans = new(spec);
    private readonly List<Dictionary<long, long>> _totalsByStep = [];

    /// <summary>Takes a step's events, and gives the judge of that step's release.</summary>
    public Func<Answers, IEnumerable<Verdict>> Step(IEnumerable<AuditEvent> events)
    {
        _counted.AddRange(_limits.Step(_totalsByStep.Count + 1, events));
        var figures = NextFigures();
        if (spec is KeysSpec)
        {
            return answers => KeyWords.All.Select((key, word) => JudgeKey(answers, key, figures.GetValueOrDefault(word)));
        }

        var judge = JudgeByPlace(figures);
        return answers => Enumerable.Range(0, answers.Count).Select(index => judge(index, new ReleasedValue("", answers[index])));
    }

    private static Verdict JudgeKey(Answers answers, string key, long count) => answers.Names.ToList().IndexOf(key) is >= 0 and var place
        ? new(Math.Abs(answers[place].Value.Value - count), answers[place].Bound)
        : new(count, answers.AbsentBelow.Value - 1);

    private Func<int, ReleasedValue, Verdict> JudgeByPlace(Dictionary<long, long> figures)
    {
        var columns = spec is CategorySpec { Categories.Count: var declared } ? declared + 1 : 1;
        long[] counts = [.. Enumerable.Range(0, columns).Select(column => figures.GetValueOrDefault(column))];
        switch (spec)
        {
            case MeasureSpec measure:
                var truth = PlainMeasures.Truth(measure, figures.Select(same => (same.Key, same.Value)));
                return (index, value) => PlainMeasures.Judge(truth[index], value);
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

    private Dictionary<long, long> NextFigures()
    {
        var totals = _limits.Totals.ToDictionary();
        _totalsByStep.Add(totals);

        // Users who have left a window are out of the totals already.
        var first = spec.Count == Counted.Users && _spans.Slides ? 1 : (int)_spans.FirstCovered(_totalsByStep.Count);
        var before = first == 1 ? [] : _totalsByStep[first - 2];
        return totals.ToDictionary(now => now.Key, now => now.Value - before.GetValueOrDefault(now.Key));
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
