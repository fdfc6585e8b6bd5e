using ContinualDp.Testing;
using ContinualDp.Testing.Faults;

namespace ContinualDp.Engine.Tests.Faults;

public sealed class FaultSimulationTests
{
    private const int Schedules = 350;

    [Fact]
    public void The_schedules_reach_every_kind_and_method() =>
        Assert.Empty(CaseCoverage.Missing(Enumerable.Range(0, Schedules).Select(seed => Workloads.For(seed).Spec)));

    [Fact]
    public void The_schedules_reach_every_coverage_with_every_cap()
    {
        var specs = Enumerable.Range(0, Schedules).Select(seed => Workloads.For(seed).Spec).ToList();
        Predicate<StreamSpec>[] features =
        [
            spec => spec.Schedule.Calendar is not null && spec.Period is not null,
            spec => spec.MaxEventsPerCategory is not null,
            spec => spec.Count == Counted.Users && spec.Period is not null,
            spec => spec.Count == Counted.Users && spec.Period is null,
        ];

        Assert.All(features, feature =>
            Assert.Equal(3, specs.FindAll(feature).DistinctBy(spec => (spec.Window is null, spec.Reset is null)).Count()));
    }

    [Fact]
    public async Task Under_faults_every_event_counts_once_and_every_step_has_the_fault_free_values()
    {
        await using var simulation = await FaultSimulation.StartAsync();

        await simulation.RunAsync(Enumerable.Range(0, Schedules));
        await simulation.RunWithSiloKilledAsync(Schedules);

        Assert.All(Enum.GetValues<Fault>(), fault => Assert.InRange(simulation.Faults.Injected[fault], 300, int.MaxValue));
    }
}
