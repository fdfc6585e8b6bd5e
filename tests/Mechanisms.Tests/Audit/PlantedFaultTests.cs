using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Audit;

public sealed class PlantedFaultTests
{
    public static TheoryData<string> Faults => [.. PlantedFault.All.Select(fault => fault.Name)];

    // That each check passes without its fault is tested with the check.
    [Theory]
    [MemberData(nameof(Faults))]
    public void The_fault_is_caught(string name) => Assert.True(Named(name).Probes[0].Loss(true) > NeighbourSearch.MostAllowed);

    // Without the fault, a false alarm has a chance of 1e-5.
    [Theory]
    [InlineData("half the noise")]
    [InlineData("a cap not enforced")]
    public void The_black_box_catches_the_fault_and_passes_without_it(string name)
    {
        var blackBox = Named(name).Probes.Single(probe => probe.Check == "black box");

        Assert.InRange(blackBox.Loss(false), 0, 1);
        Assert.InRange(blackBox.Loss(true), 1.1, double.PositiveInfinity);
    }

    private static PlantedFault Named(string name) => PlantedFault.All.Single(fault => fault.Name == name);
}
