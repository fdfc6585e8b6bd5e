using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Audit;

/// <summary>Under fresh seeds, each bound would pass the true epsilon with a chance of at most 1e-5.</summary>
public sealed class BlackBoxTests
{
    private const int Runs = 1200;

    public static TheoryData<string> Methods => [.. BlackBoxCheck.Cases.Select(item => item.Name).Distinct()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Outputs_show_no_more_than_the_declared_epsilon(string method) =>
        Assert.InRange(BlackBoxCheck.LowerBound(BlackBoxCheck.Cases.First(item => item.Name == method), Input.Fixed, Runs / 2), 0, 1);

    [Theory]
    [InlineData("counter tree")]
    [InlineData("ranges paper")]
    public void Every_input_passes_and_would_not_with_nearly_no_noise(string method) => Assert.All(
        BlackBoxCheck.Trials(BlackBoxCheck.Cases.Where(item => item.Name == method), isFull: false),
        trial =>
        {
            Assert.InRange(BlackBoxCheck.LowerBound(trial.Case, trial.Input, 2 * Runs), 0, 1);
            Assert.True(BlackBoxCheck.LowerBound(trial.Case with { Tamper = PlantedFault.NearlyNoNoise }, trial.Input, 2 * Runs) > 1);
        });

    [Fact]
    public void Plain_AboveThreshold_shows_no_more_than_its_epsilon() => Assert.InRange(BlackBoxCheck.OfAboveThreshold(5 * Runs, noise => noise), 0, 1);

    [Fact]
    public void The_bound_comes_close_to_the_known_epsilon_of_a_biased_coin()
    {
        var random = new Random(1);
        double[][] Tosses(double heads) => [.. Enumerable.Range(0, 20_000).Select(_ => (double[])[random.NextDouble(), random.NextDouble() < heads ? 1 : 0])];

        Assert.InRange(Distinguisher.LowerBound(Tosses(0.25), Tosses(0.75), 0), 0.8 * Math.Log(3), Math.Log(3));
    }
}
