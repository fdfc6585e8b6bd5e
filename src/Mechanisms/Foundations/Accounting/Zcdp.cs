using ContinualDp.Bounds;

namespace ContinualDp.Accounting;

/// <summary>Converts to zero-concentrated privacy, in which Gaussian draws add up: a shift s under scale sigma costs s²/(2 sigma²).</summary>
internal static class Zcdp
{
    /// <summary>The largest rho that is within the allowance.</summary>
    /// <remarks>
    /// For every order a &gt; 1, rho-zCDP gives delta = exp((a-1)(a rho - epsilon)) (1 - 1/a)^a / (a-1)
    /// (Canonne, Kamath and Steinke, arXiv:2004.00010, Corollary 13). Any order is sound; the search only seeks the best.
    /// </remarks>
    public static double Rho(Allowance allowance) => RhoAt(allowance, BestLogExcess(allowance));

    /// <summary>The same from whole orders alone, for arguments that hold only at those.</summary>
    public static double RhoAtWholeOrders(Allowance allowance)
    {
        var excess = Math.Max(1, Math.Floor(Math.Exp(BestLogExcess(allowance))));
        return Math.Max(RhoAt(allowance, Math.Log(excess)), RhoAt(allowance, Math.Log(excess + 1)));
    }

    private static double BestLogExcess(Allowance allowance)
    {
        var best = Enumerable.Range(-20, 90).MaxBy(exponent => RhoAt(allowance, exponent));
        double low = best - 1, high = best + 1;
        while (high - low > 1e-6)
        {
            var third = (high - low) / 3;
            (low, high) = RhoAt(allowance, low + third) < RhoAt(allowance, high - third) ? (low + third, high) : (low, high - third);
        }

        return low;
    }

    private static double RhoAt(Allowance allowance, double logExcess)
    {
        var excess = Math.Exp(logExcess);
        var order = 1 + excess;
        return (allowance.Epsilon + (Math.Log(allowance.Delta) + logExcess + order * Precise.LogP1(1 / excess)) / excess) / order;
    }
}
