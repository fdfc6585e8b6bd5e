using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Counting;
using ContinualDp.Releases;

namespace ContinualDp.Measures;

/// <summary>Answers asks from the private figures of one step. It sees no data.</summary>
internal sealed class MeasureReader(MeasureKind kind, Totals? totals, Buckets? buckets)
{
    public Totals? Totals => totals;

    public Buckets? Buckets => buckets;

    /// <param name="kind">The stream.</param>
    /// <param name="plan">Its parts.</param>
    /// <param name="errorOf">A part's standard error, and how to bound sums of its errors.</param>
    public static MeasureReader Of(MeasureKind kind, MeasurePlan plan, Func<Tally, FailureShare, (double StandardError, Reach Reach)> errorOf)
    {
        var failure = kind.Failure / (kind.Groups * (plan is { Sums: not null, Buckets: not null } ? 2 : 1));
        (double StandardError, Reach Reach)? ErrorOf(CountingPlan? part) => part is null ? null : errorOf(new Tally(part, kind), failure);
        return new MeasureReader(
            kind,
            ErrorOf(plan.Sums) is var (sumError, sumReach) ? new Totals(kind, sumError, sumReach) : null,
            ErrorOf(plan.Buckets) is var (bucketError, bucketReach) ? new Buckets(kind, plan.Edges!, bucketError, bucketReach) : null);
    }

    public static MeasureReader At(MeasureKind kind, MeasurePlan plan, long step) => Of(kind, plan, (tally, failure) =>
    {
        var error = tally.Error(step);
        return (error.StandardError, (form, bounds) => form(error).Bound((failure / bounds).At(step)));
    });

    public Answers Answer(IReadOnlyList<Ask> asks, long[] sums, long[] counts) =>
        Answers.Of([.. Enumerable.Range(0, kind.Groups).SelectMany(group => AnswerGroup(asks, group, sums, counts))]);

    public Answer[] AnswerGroup(IReadOnlyList<Ask> asks, int group, long[] sums, long[] counts)
    {
        buckets?.Load(counts.AsSpan(Buckets.Columns * group, Buckets.Columns));
        return [.. asks.Select(ask => ask.Type == AskType.Quantile || totals is null
            ? buckets!.Answer(ask)
            : totals.Answer(ask, sums.AsSpan(Totals.Columns * group, Totals.Columns)))];
    }
}
