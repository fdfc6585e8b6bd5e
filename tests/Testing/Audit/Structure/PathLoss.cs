using ContinualDp.Predecessor;

namespace ContinualDp.Testing.Audit;

/// <summary>The worst pair of a predecessor tree with repeats ignored, whose waits are too long to run.</summary>
/// <remarks>
/// Both neighbours insert a value at a late step, and one inserts it at step 1 too. The nodes on its path fire one after another, each
/// after a long wait, and the last at that late step. The chance of that is summed over the threshold noise, at the calibrated scales.
/// </remarks>
internal static class PathLoss
{
    // The wait is so long that the threshold noise must be this many scales high for the test to stay quiet.
    private const int WaitInScales = 12;

    public static double Of(NodeRule rule)
    {
        var tested = rule.TestedLevels ?? rule.Shape.Levels;
        return Enumerable.Range(0, tested).Sum(depth =>
            Math.Log(Chance(rule, depth, waitingCount: 0, firingCount: depth == tested - 1 ? 1 : 0) / Chance(rule, depth, 1, 1)));
    }

    private static double Chance(NodeRule rule, int depth, int waitingCount, int firingCount)
    {
        var (thresholdScale, queryScale, threshold) = (rule.Test.ThresholdScale, rule.Test.QueryScale, rule.FinishedThreshold(depth, 1));
        var (q, wait) = (Math.Exp(-1 / queryScale), Math.Exp(threshold / queryScale + WaitInScales));
        double Fires(int noise, int count) => Math.Pow(q, threshold + noise - count + 1) / (1 + q);
        return Enumerable.Range(1, (int)(4 * WaitInScales * queryScale) + 4)
            .Sum(noise => Math.Exp(-noise / thresholdScale - wait * Fires(noise, waitingCount)) * Fires(noise, firingCount));
    }
}
