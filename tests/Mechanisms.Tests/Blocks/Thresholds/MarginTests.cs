using ContinualDp.Bounds;
using ContinualDp.Thresholds;

namespace ContinualDp.Mechanisms.Tests.Thresholds;

public sealed class MarginTests
{
    [Theory]
    [InlineData(0.05, 0.05)]
    [InlineData(0.7, 0.7)]
    [InlineData(12, 12)]
    [InlineData(1, 0.5)]
    [InlineData(12, 6)]
    public void A_margin_holds_for_the_exact_distribution_at_every_step_and_is_close(double query, double threshold)
    {
        static double Mass(int x, double scale) => Math.Tanh(0.5 / scale) * Math.Exp(-Math.Abs(x) / scale);
        double Beyond(long size) => Enumerable.Range(-900, 1801).Sum(x => Mass(x, threshold) * Enumerable.Range((int)size + 1 - x, 1200).Sum(y => Mass(y, query)));
        var failure = new FailureShare(0.01, null);
        var margin = Margin.Of(failure, query, threshold);

        Assert.All((long[])[1, 2, 1000, 1L << 32], step => Assert.InRange(Beyond(margin.At(step)), 0, failure.At(step)));
        Assert.InRange(Beyond(margin.At(1) - 2), failure.At(1), 1);
    }
}
