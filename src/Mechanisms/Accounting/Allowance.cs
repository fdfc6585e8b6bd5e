using ContinualDp.Bounds;
using ContinualDp.Noise;

namespace ContinualDp.Accounting;

/// <summary>The part of a stream's budget that one component may spend.</summary>
internal readonly record struct Allowance(double Epsilon, double Delta)
{
    public static Allowance Of(PrivacyBudget budget) => new((double)budget.Epsilon, (double)budget.Delta);

    /// <summary>What one event may cost so that any <paramref name="events"/> of them cost this much together (group privacy).</summary>
    /// <remarks>Delta is multiplied by (e^(epsilon/N) - 1)/(e^epsilon - 1), written so that it cannot overflow.</remarks>
    public Allowance PerEventOf(long events)
    {
        var each = Epsilon / events;
        return new Allowance(each, Delta * Math.Exp(each - Epsilon) * Precise.ExpM1(-each) / Precise.ExpM1(-Epsilon));
    }

    /// <summary>The Laplace scale at which a shift of L1 size <paramref name="sensitivity"/> costs this epsilon.</summary>
    public double LaplaceScale(double sensitivity) => NoiseLaw.RoundUp(sensitivity / Epsilon);

    /// <summary>The Gaussian scale at which a shift of L2 size <paramref name="sensitivity"/> costs this epsilon and delta.</summary>
    public double GaussianScale(double sensitivity) => NoiseLaw.RoundUp(sensitivity / Math.Sqrt(2 * Zcdp.Rho(this)));
}
