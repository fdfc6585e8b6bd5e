using ContinualDp.Testing.Audit;

namespace ContinualDp.Engine.Tests.Audit;

public sealed class AuditedOnGrainsTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    [Fact]
    public async Task Every_method_publishes_what_was_audited_through_restarts_and_shows_nothing_of_the_open_step()
    {
        var check = new ClusterCheck(Cluster);

        await check.RunAsync(ClusterCheck.Cases.OrderByDescending(item => item.Spec.MaxEventsPerUser).DistinctBy(item => item.Name));

        Assert.Empty(check.Problems);
        Assert.NotEqual(0, check.Compared);
    }
}
