using ContinualDp.Testing.Audit;

namespace ContinualDp.Engine.Tests.Audit;

/// <summary>Holds what a daily budget charges against what one user's day is measured to cost.</summary>
public sealed class PeriodChargeTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private static readonly CounterSpec TwoDays = new()
    {
        Privacy = new(1m),
        Method = Method.Tree,
        MaxEventsPerUser = 1,
        Window = StepSpan.Steps(1),
        Schedule = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromDays(1), Horizon = 2 },
    };

    [Theory]
    [InlineData("day", 2, 1)]
    [InlineData("2", 2, 2)]
    [InlineData("life", 2, 2)]
    [InlineData("life", 1, 1)]
    public async Task A_stream_pays_what_a_users_day_costs_it(string period, int days, int epsilon)
    {
        var spec = TwoDays with
        {
            Period = period == "life" ? null : StepSpan.Parse(period),
            Schedule = TwoDays.Schedule with { Horizon = days },
        };
        var visit = new AuditEvent(EventMaker.Target);
        var pair = Neighbours.Of("a user who comes back the next day", days, [(2, visit)], [(1, visit)]);

        Assert.Equal(epsilon, new PairLoss(new AuditCase("counter", "", spec), pair).OfLinear(0), 1e-3);
        Assert.Equal(epsilon, (await ChargeAsync(spec)).Epsilon);
    }

    [Fact]
    public async Task Paying_twice_raises_delta_by_group_privacy()
    {
        var charged = await ChargeAsync(TwoDays with { Privacy = new(1m, 1e-6m) });

        Assert.InRange((double)charged.Delta / (1e-6 * (1 + Math.E)), 1, 1.0001);
    }

    private async Task<PrivacyBudget> ChargeAsync(CounterSpec spec)
    {
        var budget = await Streams.CreatePeriodBudgetAsync(Cluster.NewName(), new(10m, 0.001m), StepSpan.Day);
        await CreateAsync(spec with { Budget = budget.Name });
        return (await Streams.GetBudgetAsync(budget.Name)).Charges.Single().Privacy;
    }
}
