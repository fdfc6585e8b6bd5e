using ContinualDp.Accounting;
using ContinualDp.Binary;
using ContinualDp.Bounds;
using ContinualDp.Streams;
using ContinualDp.Thresholds;

namespace ContinualDp.Predecessor;

/// <summary>What the method <c>paper</c> adds to a node: a noisy count, and a heavy test apart from the finished one.</summary>
internal sealed record PaperConstants(double CountScale, double Epsilon, double Failure);

/// <summary>When the nodes of a predecessor tree fire (Algorithms "Activate" and "Build data structure" of the paper).</summary>
/// <remarks>
/// <para>
/// Only the marks are ever used, and answers are post-processing of them. Given all marks, each node's first step is fixed,
/// and its own marks come from tests on the count of its interval, at every step from then on, touched or not. One more
/// insert raises by at most 1 the counts of one node on each of the L levels, also where repeats are ignored. Where they are
/// counted it raises them by exactly 1 for good, since a node is handed all earlier elements at its first step.
/// </para>
/// <para>
/// In <c>tuned</c> a node has one test at epsilon/L: <see cref="SparseVector.Lasting"/> with repeats counted, and otherwise
/// <see cref="SparseVector.Monotone"/>. In <c>paper</c> it has a Laplace count and two general tests at epsilon/(3 L) each.
/// Either way the tree costs epsilon; a cap of N events a user divides epsilon by N.
/// </para>
/// </remarks>
/// <param name="Width">The width of the universe.</param>
/// <param name="Test">The noise of each test.</param>
/// <param name="Margins">By depth, what the noise of no test ever exceeds, in either direction, with the spec's confidence.</param>
/// <param name="Paper">Null for <c>tuned</c>.</param>
[StoredAs("nodes")]
internal sealed record NodeRule(long Width, SparseVector Test, Margin[] Margins, PaperConstants? Paper) : Calibration
{
    internal TreeShape Shape => new(Width);

    public static NodeRule Calibrate(Method method, long width, Repeats repeats, Allowance allowance, FailureShare failure)
    {
        var levels = new TreeShape(width).Levels;
        FailureShare OfNode(int depth, int tests) => failure / (2.0 * tests * levels * Math.Pow(2, depth));
        if (method == Method.Tuned)
        {
            // With repeats ignored, a later copy of the same value takes the difference away again.
            var tuned = repeats == Repeats.Count ? SparseVector.Lasting(allowance, levels) : SparseVector.Monotone(allowance, levels);
            return new(width, tuned, [.. Enumerable.Range(0, levels).Select(depth => tuned.Margin(OfNode(depth, 1)))], null);
        }

        var (test, countScale) = (SparseVector.General(allowance, 3 * levels), allowance.LaplaceScale(3 * levels));
        return new(
            width,
            test,
            [.. Enumerable.Range(0, levels).Select(depth => Margin.Of(OfNode(depth, 2), test.QueryScale, test.ThresholdScale, countScale))],
            new PaperConstants(countScale, allowance.Epsilon, failure.Total / 6));
    }

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new PredecessorMechanism((PredecessorKind)kind, this, (ITreeHost)host);

    /// <summary>The paper's k: so many heavy nodes together are taken to hold an element.</summary>
    public int HeavyGroup(long step) => Paper is null ? 1 : Math.Max(1, (int)(Shape.Levels / Math.Sqrt(-Math.Log(PaperFailure(step)))));

    // No threshold is below the margin, so no empty node ever fires. The paper's constants are nearly always above it.
    public long HeavyThreshold(int depth, long step) =>
        Math.Max(Margins[depth].At(step), Paper is null ? 0 : PaperThreshold(250.0 / HeavyGroup(step), 2.0 * Width / PaperFailure(step)));

    public long FinishedThreshold(int depth, long step) => Math.Max(Margins[depth].At(step), Paper is null ? 0 : PaperThreshold(50, 2 / PaperFailure(step)));

    public Int128 MostInUnfinished(int depth, long step) => (Int128)FinishedThreshold(depth, step) + Margins[depth].At(step);

    public Int128 MostInLight(int depth, long step) => (Int128)Math.Min(HeavyThreshold(depth, step), FinishedThreshold(depth, step)) + Margins[depth].At(step);

    private double PaperFailure(long step) => Paper!.Failure * FailureShare.Summable(step);

    private long PaperThreshold(double constant, double odds) => NoiseSum.Whole(constant * (1 + Paper!.Epsilon) / Paper.Epsilon * Shape.Levels * Math.Log(odds));
}
