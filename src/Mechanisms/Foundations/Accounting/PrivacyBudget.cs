using System.Globalization;

namespace ContinualDp;

/// <summary>How much all that a stream ever publishes may reveal about one event or user: (epsilon, delta)-differential privacy.</summary>
public sealed record PrivacyBudget
{
    /// <summary>Declares a budget.</summary>
    /// <param name="epsilon">From 0.000001 to 1000. Smaller is more private; 1 is a common choice.</param>
    /// <param name="delta">0 for pure privacy, or from 1e-18 to 0.01. Keep it well below one in the number of people.</param>
    /// <exception cref="ContinualDpException">A number is out of range.</exception>
    public PrivacyBudget(decimal epsilon, decimal delta = 0)
    {
        if (epsilon is < 0.000001m or > 1000m)
        {
            throw InvalidEpsilon(epsilon.ToString(CultureInfo.InvariantCulture));
        }

        if (delta is not (0 or (>= 1e-18m and <= 0.01m)))
        {
            throw InvalidDelta(delta.ToString(CultureInfo.InvariantCulture));
        }

        Epsilon = Trimmed(epsilon);
        Delta = Trimmed(delta);
    }

    /// <summary>The total epsilon.</summary>
    public decimal Epsilon { get; }

    /// <summary>The total delta.</summary>
    public decimal Delta { get; }

    /// <summary>The budget in words, such as "epsilon 1, delta 0.000001".</summary>
    public override string ToString() => Delta == 0
        ? string.Create(CultureInfo.InvariantCulture, $"epsilon {Epsilon}")
        : string.Create(CultureInfo.InvariantCulture, $"epsilon {Epsilon}, delta {Delta}");

    internal static ContinualDpException InvalidEpsilon(string text) =>
        ContinualDpException.Invalid($"Epsilon must be a number from 0.000001 to 1000, not {text}.", nameof(Epsilon));

    internal static ContinualDpException InvalidDelta(string text) =>
        ContinualDpException.Invalid($"Delta must be 0, or a number from 1e-18 to 0.01, not {text}.", nameof(Delta));

    /// <summary>Drops trailing zeros, so that 1.0 and 1 are stored and shown alike.</summary>
    internal static decimal Trimmed(decimal value) => value / 1.0000000000000000000000000000m;
}
