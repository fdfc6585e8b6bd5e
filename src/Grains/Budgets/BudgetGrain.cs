using System.Globalization;
using ContinualDp.Checks;
using ContinualDp.Contracts;
using ContinualDp.Grains.Calls;
using ContinualDp.Grains.Storage;

namespace ContinualDp.Grains.Budgets;

[Alias("cdp.budget-ledger")]
internal interface IBudgetLedger : IGrainWithStringKey
{
    /// <summary>Pays for a stream, once however often it is asked.</summary>
    [Alias("charge")]
    Task ChargeAsync(Charge charge, PrivacyUnit unit);
}

/// <summary>Adds up the budgets of streams in exact decimals, and refuses the one that would pass the total.</summary>
[GrainType("cdp-budget")]
internal sealed class BudgetGrain(RecordStore store) : GuardedGrain, IBudgetGrain, IBudgetLedger
{
    private string Name => this.GetPrimaryKeyString();

    private JsonRecord<BudgetState> Record => new(store, RecordStore.NameOf("budget", Name));

    public Task<BudgetState> CreateAsync(decimal epsilon, decimal delta, PrivacyUnit unit) => Record.UpdateAsync(budget =>
        budget is null || (budget.Epsilon, budget.Delta, budget.Unit) == (epsilon, delta, unit)
            ? budget ?? new BudgetState(epsilon, delta, unit, [])
            : throw new ContinualDpException(
                ErrorReason.Conflict,
                $"The budget '{Name}' exists with {new PrivacyBudget(budget.Epsilon, budget.Delta)} per {budget.Unit.Name()}, and cannot be changed."));

    public async Task<BudgetState> GetAsync() => await Record.ReadAsync() ?? throw NotFound();

    public Task ChargeAsync(Charge charge, PrivacyUnit unit) => Record.UpdateAsync(budget =>
    {
        if ((budget ?? throw NotFound()).Charges.Any(paid => paid.StreamId == charge.StreamId))
        {
            return budget;
        }

        if (unit != budget.Unit)
        {
            throw new ContinualDpException(
                ErrorReason.Conflict, $"The budget '{Name}' is per {budget.Unit.Name()}, but the stream protects each {unit.Name()}. The two cannot be added up.");
        }

        var left = new BudgetInfo(Name, budget);
        return charge.Epsilon <= left.RemainingEpsilon && charge.Delta <= left.RemainingDelta
            ? budget with { Charges = [.. budget.Charges, charge] }
            : throw new ContinualDpException(ErrorReason.BudgetExceeded, string.Create(
                CultureInfo.InvariantCulture,
                $"The budget '{Name}' has epsilon {left.RemainingEpsilon} and delta {left.RemainingDelta} left, and the stream needs {new PrivacyBudget(charge.Epsilon, charge.Delta)}."));
    });

    private ContinualDpException NotFound() => new(ErrorReason.NotFound, $"There is no budget named '{Name}'. Create it first.");
}
