using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Mechanisms.Tests.Counting;

public sealed class CountingAccuracyTests
{
    // Measured and published error must agree within five standard errors, either way: a false-alarm rate under 1e-2 a case
    // with 16 runs, and under 1e-5 with more. The cap on that standard error makes half the noise fail every case.
    [Theory]
    [InlineData(Method.Tree, 365, 4000, 9.4)]
    [InlineData(Method.Tree, 8760, 600, 16.2)]
    [InlineData(Method.Tree, 1 << 20, 16, 28.8)]
    [InlineData(Method.Factorized, 365, 4000, 12.9)]
    [InlineData(Method.Factorized, 8760, 600, 17.6)]
    [InlineData(Method.Factorized, 1 << 20, 16, 24.6)]
    public void The_error_meets_its_target_and_is_what_the_releases_say(Method method, int steps, int runs, double target)
    {
        foreach (var isOpenEnded in (bool[])[false, true])
        {
            var accuracy = CountingAccuracy.Measure(method, steps, isOpenEnded, runs);

            Assert.InRange(accuracy.Published, 0.95 * target, isOpenEnded ? 1.5 * target : target);
            AssertHonest(accuracy);
            Assert.InRange(accuracy.LargestBound, accuracy.LargestErrorP95, 2.5 * accuracy.LargestErrorP95);
        }
    }

    [Theory]
    [InlineData(365, 4000, 25.7)]
    [InlineData(8760, 600, 50.2)]
    public void The_binary_tree_has_the_error_of_the_literature(int steps, int runs, double expected)
    {
        var accuracy = CountingAccuracy.Measure(Method.Paper, steps, false, runs);

        Assert.Equal(expected, accuracy.Published, 0.1);
        AssertHonest(accuracy);
        AssertHonest(CountingAccuracy.Measure(Method.Paper, steps, true, runs));
    }

    private static void AssertHonest(CountingAccuracy accuracy)
    {
        Assert.Equal(accuracy.Published, accuracy.Measured, 5 * accuracy.Uncertainty);
        Assert.InRange(accuracy.Uncertainty, 0, accuracy.Measured / 6);
        Assert.InRange(accuracy.ShareOutside, 0, 0.07);
    }
}
