namespace ContinualDp.Contracts;

/// <summary>A shared budget, by name.</summary>
[Alias("cdp.budget")]
internal interface IBudgetGrain : IGrainWithStringKey
{
    [Alias("create")]
    Task<BudgetState> CreateAsync(decimal epsilon, decimal delta, PrivacyUnit unit);

    [Alias("get")]
    Task<BudgetState> GetAsync();
}

/// <summary>A budget as it is sent and stored. Property names are part of the stored format.</summary>
[GenerateSerializer, Immutable, Alias("cdp.budget-state")]
internal sealed record BudgetState(decimal Epsilon, decimal Delta, PrivacyUnit Unit, Charge[] Charges);

[GenerateSerializer, Immutable, Alias("cdp.charge")]
internal sealed record Charge(Guid StreamId, string StreamName, decimal Epsilon, decimal Delta);
