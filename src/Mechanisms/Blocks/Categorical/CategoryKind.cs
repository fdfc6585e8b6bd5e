using ContinualDp.Accounting;
using ContinualDp.Events;
using ContinualDp.Streams;
using ContinualDp.Sums;

namespace ContinualDp.Categorical;

/// <summary>What summaries and alerts share: an event adds 1 to each of its declared categories, so counts only grow.</summary>
internal abstract class CategoryKind : StreamKind
{
    private readonly CategoryEncoder _encoder;

    protected CategoryKind(CategorySpec spec)
        : base(spec)
    {
        _encoder = new CategoryEncoder(spec, keepsOther: false);
        Contribution = Contribution.WithinLimit(_encoder.ColumnsPerEvent, 1, EventsPerUnit);
    }

    public Categories Categories => _encoder.Categories;

    public Contribution Contribution { get; }

    /// <summary>What one event may cost. Threshold tests reach users by group privacy.</summary>
    public Allowance PerEvent => Allowance.PerEventOf(EventsPerUnit);

    public override void Encode(in RawEvent raw, List<Change> changes) => _encoder.Encode(
        raw, raw.Number is null ? 1 : throw ContinualDpException.Invalid($"The event has an amount, but a stream of the kind {Name} counts each event as 1."), changes);

    /// <summary>The exact statistic, given as a function of the exact counts.</summary>
    protected ExactStatistic OnExactCounts(Func<long[], IEnumerable<long>> statistic)
    {
        var counts = RunningSums.Exact(Categories.Count);
        return changes => [.. statistic(Array.ConvertAll(counts(changes), count => count!.Value)).Select(value => (long?)value)];
    }
}
