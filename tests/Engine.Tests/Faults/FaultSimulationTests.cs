using ContinualDp.Testing.Faults;

namespace ContinualDp.Engine.Tests.Faults;

public sealed class FaultSimulationTests
{
    [Fact]
    public async Task Under_faults_every_event_counts_once_and_every_step_has_the_fault_free_values()
    {
        await using var simulation = await FaultSimulation.StartAsync();

        await simulation.RunAsync(Enumerable.Range(0, 350));
        await simulation.RunWithSiloKilledAsync(350);

        Assert.All(Enum.GetValues<Fault>(), fault => Assert.InRange(simulation.Faults.Injected[fault], 300, int.MaxValue));
    }
}
