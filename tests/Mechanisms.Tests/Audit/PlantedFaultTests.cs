using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Audit;

public sealed class PlantedFaultTests
{
    public static TheoryData<string> Faults => [.. PlantedFault.All.Select(fault => fault.Name)];

    [Theory]
    [MemberData(nameof(Faults))]
    public void The_structural_check_catches_the_fault_and_passes_without_it(string name) => AssertCaught(Named(name).Structural);

    // Without the fault, a false alarm has a chance of 1e-5.
    [Theory]
    [InlineData("half the noise")]
    [InlineData("a cap not enforced")]
    public void The_black_box_catches_the_fault_and_passes_without_it(string name) => AssertCaught(Named(name).BlackBox);

    private static PlantedFault Named(string name) => PlantedFault.All.Single(fault => fault.Name == name);

    private static void AssertCaught(Func<bool, double> epsilon)
    {
        Assert.InRange(epsilon(false), 0, 1);
        Assert.InRange(epsilon(true), 1.1, double.PositiveInfinity);
    }
}
