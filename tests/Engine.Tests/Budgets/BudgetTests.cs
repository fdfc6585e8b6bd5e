namespace ContinualDp.Engine.Tests.Budgets;

public sealed class BudgetTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    [Fact]
    public async Task Shares_add_up_in_exact_decimals_and_nothing_more_fits()
    {
        var budget = await NewBudgetAsync(new(1m, 1e-6m));
        await CreateAsync(Paid(budget, 0.1m));
        await RefusedAsync(ErrorReason.BudgetExceeded, () => CreateAsync(Paid(budget, 0.1m) with { Privacy = new(0.1m, 2e-6m) }));
        await CreateAsync(Paid(budget, 0.9m));

        var error = await RefusedAsync(ErrorReason.BudgetExceeded, () => Streams.CreateAsync("too much", Paid(budget, 0.000001m)));

        Assert.Contains("epsilon 0 and delta 0.000001 left", error.Message);
        await RefusedAsync(ErrorReason.NotFound, () => Streams.OpenAsync("too much"));
    }

    [Fact]
    public async Task Racing_creations_never_pass_the_total()
    {
        var budget = await NewBudgetAsync(new(1m));

        var errors = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => Record.ExceptionAsync(() => CreateAsync(Paid(budget, 0.1m)))));

        Assert.Equal(10, errors.Count(error => error is null));
        Assert.Equal(20, errors.Count(error => error is ContinualDpException { Reason: ErrorReason.BudgetExceeded }));
        Assert.Equal(0, (await Streams.GetBudgetAsync(budget)).RemainingEpsilon);
    }

    [Fact]
    public async Task A_stream_pays_once_and_again_after_it_was_deleted()
    {
        var budget = await NewBudgetAsync(new(1m));
        var stream = await CreateAsync(Paid(budget, 0.25m));
        await Streams.CreateAsync(stream.Name, Paid(budget, 0.25m));
        await stream.DeleteAsync();
        Assert.Equal(0.75m, (await Streams.GetBudgetAsync(budget)).RemainingEpsilon);

        await Streams.CreateAsync(stream.Name, Paid(budget, 0.25m));

        Assert.Equal([stream.Name, stream.Name], (await Streams.GetBudgetAsync(budget)).Charges.Select(charge => charge.Stream));
    }

    [Fact]
    public async Task Another_unit_another_total_or_an_unknown_budget_is_refused()
    {
        var budget = await NewBudgetAsync(new(1m));
        await Streams.CreateBudgetAsync(budget, new(1.0m));

        await RefusedAsync(ErrorReason.Conflict, () => CreateAsync(Paid(budget, 0.1m) with { MaxEventsPerUser = 2 }));
        await RefusedAsync(ErrorReason.Conflict, () => Streams.CreateBudgetAsync(budget, new(2m)));
        await RefusedAsync(ErrorReason.NotFound, () => CreateAsync(Paid("no such budget", 0.1m)));
        Assert.Empty((await Streams.GetBudgetAsync(budget)).Charges);
    }

    private static CounterSpec Paid(string budget, decimal epsilon) => new() { Privacy = new(epsilon), Budget = budget };

    private async Task<string> NewBudgetAsync(PrivacyBudget total) => (await Streams.CreateBudgetAsync(Cluster.NewName(), total)).Name;
}
