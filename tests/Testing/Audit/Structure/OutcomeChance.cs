namespace ContinualDp.Testing.Audit;

/// <summary>The chance that Laplace comparisons with one threshold draw all come out as observed, in logarithms so that no outcome is too rare.</summary>
internal static class OutcomeChance
{
    // Terms this far under the largest are below the precision of the sum.
    private const double Negligible = 40;

    public static double Log(List<Comparison> test)
    {
        double Given(long threshold)
        {
            double sum = 0;
            foreach (var item in test)
            {
                sum += LogAtLeast(item.Law.Scale, item.Fires ? item.Cut + threshold : 1 - item.Cut - threshold);
            }

            return sum;
        }

        if (test is [] or [{ Threshold: null }, ..])
        {
            return Given(0);
        }

        // The terms are log-concave in the threshold draw, so they fall away on both sides of one peak.
        var scale = test[0].ThresholdLaw.Scale;
        double Term(long threshold) => Given(threshold) - Math.Abs(threshold) / scale;
        var reach = test.Max(item => Math.Abs(item.Cut)) + (long)(Negligible * test[0].Law.Scale);
        var (peak, high) = (-reach, reach);
        while (peak < high)
        {
            var middle = (peak + high) >> 1;
            (peak, high) = Term(middle) < Term(middle + 1) ? (middle + 1, high) : (peak, middle);
        }

        var (top, total) = (Term(peak), 1.0);
        foreach (var direction in (int[])[-1, 1])
        {
            for (var threshold = peak + direction; Term(threshold) - top is > -Negligible and var term; threshold += direction)
            {
                total += Math.Exp(term);
            }
        }

        return top + Math.Log(total * Math.Tanh(0.5 / scale));
    }

    private static double LogAtLeast(double scale, long least) =>
        least > 0 ? -least / scale - Math.Log(1 + Math.Exp(-1 / scale)) : Math.Log(1 - Math.Exp(LogAtLeast(scale, 1 - least)));
}
