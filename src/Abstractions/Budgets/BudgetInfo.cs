using ContinualDp.Contracts;

namespace ContinualDp;

/// <summary>What a budget protects.</summary>
public enum PrivacyUnit
{
    /// <summary>One event.</summary>
    Event,

    /// <summary>All events of one user, or of one member of a set.</summary>
    User,
}

/// <summary>A total of epsilon and delta shared by streams over the same people. Deleting a stream refunds nothing.</summary>
public sealed class BudgetInfo
{
    internal BudgetInfo(string name, BudgetState state)
    {
        (Name, Total, Unit) = (name, new PrivacyBudget(state.Epsilon, state.Delta), state.Unit);
        Charges = [.. state.Charges.Select(charge => new BudgetCharge(charge.StreamName, new PrivacyBudget(charge.Epsilon, charge.Delta)))];
    }

    /// <summary>The budget's name.</summary>
    public string Name { get; }

    /// <summary>The most that its streams may spend together.</summary>
    public PrivacyBudget Total { get; }

    /// <summary>What its streams must protect.</summary>
    public PrivacyUnit Unit { get; }

    /// <summary>Every stream that it has paid for, in order.</summary>
    public IReadOnlyList<BudgetCharge> Charges { get; }

    /// <summary>The epsilon that is left.</summary>
    public decimal RemainingEpsilon => PrivacyBudget.Trimmed(Total.Epsilon - Charges.Sum(charge => charge.Privacy.Epsilon));

    /// <summary>The delta that is left.</summary>
    public decimal RemainingDelta => PrivacyBudget.Trimmed(Total.Delta - Charges.Sum(charge => charge.Privacy.Delta));
}

/// <summary>What one stream took from a budget.</summary>
public sealed class BudgetCharge
{
    internal BudgetCharge(string stream, PrivacyBudget privacy) => (Stream, Privacy) = (stream, privacy);

    /// <summary>The stream's name.</summary>
    public string Stream { get; }

    /// <summary>The stream's budget.</summary>
    public PrivacyBudget Privacy { get; }
}
