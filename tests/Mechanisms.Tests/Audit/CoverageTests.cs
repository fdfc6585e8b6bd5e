using ContinualDp.Testing;
using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Audit;

/// <summary>Under fresh seeds, a case that leaves its bounds in 1% of runs would fail with a chance of 0.0005.</summary>
public sealed class CoverageTests
{
    private const int Runs = 100;

    public static TheoryData<string> Methods => [.. CoverageCheck.Cases.Select(item => item.Name).Distinct()];

    [Fact]
    public void The_audit_has_a_case_for_every_kind_and_method() => Assert.Empty(CaseCoverage.Missing(Catalogue.Cases(5).Select(item => item.Spec)));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Few_enough_runs_leave_their_bounds(string method) => Assert.All(
        CoverageCheck.Cases.Where(item => item.Name == method).DistinctBy(item => item.Spec.Schedule.Horizon),
        item => Assert.InRange(CoverageCheck.Run(item, Runs).ShareOutside, 0, 1 - item.Spec.Confidence));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Far_more_noise_than_the_bounds_allow_for_is_noticed(string method) =>
        Assert.InRange(CoverageCheck.Run(CoverageCheck.Cases.First(item => item.Name == method) with { Tamper = PlantedFault.Scaled(1000) }, 10).ShareOutside, 0.5, 1);
}
