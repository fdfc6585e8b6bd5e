using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Folding;
using ContinualDp.Planning;
using ContinualDp.Values;

namespace ContinualDp.Ranges;

internal sealed class RangesKind(RangesSpec spec) : ValueKind(spec, spec.Repeats)
{
    // A shard answers for a step inside a run by undoing the later ones, so runs with standing asks are short.
    private const int LongestRunWithAsks = 32;

    public override string Name => "ranges";

    public override FoldRule Rule => FoldRule.For(Spec, Repeats == Repeats.Count ? KeptValues.Copies : KeptValues.Presence);

    public override string BoundMeaning =>
        $"every count is within its bound; {SearchPromise}; and a quantile is off by at most its bound in ranks"
        + (Repeats == Repeats.Count ? " (searches and quantiles assume that no value is deleted more often than it was inserted)" : "");

    public override int LongestRun => Asks.Count > 0 ? LongestRunWithAsks : base.LongestRun;

    /// <summary>Bounds hold for all ranges at once, so that no choice of asks can find one that fails.</summary>
    public FailureShare FailurePerRange => Failure / (Universe.Width * (Universe.Width + 1.0) / 2);

    public override IEnumerable<Candidate> Candidates()
    {
        // In a set, an insert that is dropped can make a later insert count, or a later delete not: two changes.
        var sensitivity = Repeats == Repeats.Ignore ? 2 : EventsPerUnit;
        return ((Method[])[Method.Paper, Method.Tree]).Select(method =>
            Candidate.Of(method, () => RangeCells.Calibrate(method, Universe.Width, Horizon, Allowance, sensitivity), Predict));
    }

    protected override void RequireAnswerable(Ask ask)
    {
        if (ask.Type is not (AskType.Count or AskType.Predecessor or AskType.Successor or AskType.Nearest or AskType.Quantile))
        {
            throw AskParser.Refuse(ask, "does not fit a ranges stream, which answers count:A..B, predecessor:X, successor:X, nearest:X, quantile:Q and median");
        }
    }

    private Prediction Predict(RangeCells cells)
    {
        long Point(long step) => (long)Math.BigMul((ulong)step * 0x9E3779B97F4A7C15, (ulong)Universe.Width, out _);
        var prediction = Planner.OverSteps(PlannedSteps, step => RangeCells.Error(cells.Values.Cover(0, Point(step) + 1), cells.TimeCover(step)), FailurePerRange.At);
        return prediction with { Assumption = "for a count from the low end; other counts have up to 1.5 times this bound, and searches 3 times" };
    }
}
