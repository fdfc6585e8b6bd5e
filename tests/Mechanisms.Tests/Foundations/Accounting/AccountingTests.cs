using ContinualDp.Accounting;
using ContinualDp.Bounds;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Accounting;

public sealed class AccountingTests
{
    [Fact]
    public void Sigma_is_4_531_a_unit_at_epsilon_1_and_delta_1e_6() => Assert.Equal(4.531, new Allowance(1, 1e-6).GaussianScale(1), 0.001);

    [Theory]
    [InlineData(1, 1e-6)]
    [InlineData(0.01, 1e-18)]
    [InlineData(0.001, 0.01)]
    [InlineData(20, 1e-9)]
    public void A_calibrated_Gaussian_has_at_most_the_stated_delta(double epsilon, double delta)
    {
        const int Shift = 10;
        var sigma = new Allowance(epsilon, delta).GaussianScale(Shift);
        double Mass(double x) => Math.Exp(-x * x / (2 * sigma * sigma));
        var points = Enumerable.Range(-(int)(14 * sigma), (int)(28 * sigma)).ToList();

        var exact = points.Sum(x => Math.Max(0, Mass(x) - Math.Exp(epsilon) * Mass(x + Shift))) / points.Sum(x => Mass(x));

        Assert.InRange(exact, delta / 20, delta);
    }

    [Fact]
    public void Every_budget_within_the_limits_has_a_finite_scale() => Gen.Select(Gen.Double[-6, 3], Gen.Double[-18, -2]).Check((epsilon, delta) =>
        Assert.InRange(new Allowance(Math.Pow(10, epsilon), Math.Pow(10, delta)).GaussianScale(1), 0.02, 1e7));

    [Fact]
    public void Group_privacy_adds_back_up_to_the_budget()
    {
        var each = new Allowance(2, 1e-6).PerEventOf(5);

        Assert.Equal(0.4, each.Epsilon, 1e-15);
        Assert.Equal(1e-6, Enumerable.Range(0, 5).Sum(i => Math.Exp(i * each.Epsilon) * each.Delta), 1e-18);
    }

    [Theory]
    [InlineData(0.4, 1, 1e-3)]
    [InlineData(5, 1, 1e-9)]
    [InlineData(3, 12, 1e-6)]
    public void A_tail_bound_holds_for_the_exact_distribution_and_is_not_far_off(double scale, int draws, double failure)
    {
        var one = Enumerable.Range(-300, 601).ToDictionary(x => x, x => Math.Tanh(0.5 / scale) * Math.Exp(-Math.Abs(x) / scale));
        var sum = one;
        for (var i = 1; i < draws; i++)
        {
            sum = one.Keys.ToDictionary(x => x, x => one.Sum(term => term.Value * sum.GetValueOrDefault(x - term.Key)));
        }

        var described = new NoiseSum().AddLaplace(scale, draws);
        double Beyond(double size) => sum.Where(term => Math.Abs(term.Key) > size).Sum(term => term.Value);

        Assert.InRange(Beyond(described.Bound(failure)), 0, failure);
        Assert.InRange(Beyond(described.Bound(failure) / 1.4 - 1), failure, 1);
        Assert.Equal(Math.Sqrt(sum.Sum(term => term.Value * term.Key * term.Key)), described.StandardError, 1e-6);
    }
}
