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

/// <summary>A total of epsilon and delta shared by streams over the same people. Deleting a stream refunds nothing that it has spent.</summary>
public sealed class BudgetInfo
{
    internal BudgetInfo(string name, BudgetState state)
    {
        (Name, Total, Unit) = (name, new PrivacyBudget(state.Epsilon, state.Delta), state.Unit);
        (Period, Zone) = (state.Period is null ? null : StepSpan.Parse(state.Period.Span), state.Period?.Zone);
        (RemainingEpsilon, RemainingDelta) = state.LeftIn(null, null);
        Charges = [.. state.Charges.Select(charge => new BudgetCharge(charge))];
    }

    /// <summary>The budget's name.</summary>
    public string Name { get; }

    /// <summary>The most that its streams may spend together.</summary>
    public PrivacyBudget Total { get; }

    /// <summary>What its streams must protect.</summary>
    public PrivacyUnit Unit { get; }

    /// <summary>Where the total holds in every period and not for all time, their length.</summary>
    public StepSpan? Period { get; }

    /// <summary>The zone of periods that are days, weeks or months; null for UTC.</summary>
    public string? Zone { get; }

    /// <summary>Every stream that it has paid for, in order.</summary>
    public IReadOnlyList<BudgetCharge> Charges { get; }

    /// <summary>The epsilon that is left; with periods, in the one where least is.</summary>
    public decimal RemainingEpsilon { get; }

    /// <summary>The delta that is left; with periods, in the one where least is.</summary>
    public decimal RemainingDelta { get; }
}

/// <summary>What one stream took from a budget.</summary>
public sealed class BudgetCharge
{
    internal BudgetCharge(Charge charge) =>
        (Stream, Privacy, From, Until) = (charge.StreamName, new PrivacyBudget(charge.Epsilon, charge.Delta), charge.From, charge.Until);

    /// <summary>The stream's name.</summary>
    public string Stream { get; }

    /// <summary>The stream's budget.</summary>
    public PrivacyBudget Privacy { get; }

    /// <summary>The start of the first period that the stream is charged for; null where it is charged for all time.</summary>
    public DateTimeOffset? From { get; }

    /// <summary>The end of the last such period; null while the stream has no end.</summary>
    public DateTimeOffset? Until { get; }
}
