namespace ContinualDp.Measures;

internal static class Monotone
{
    /// <summary>The sequence that never falls and is closest to these numbers in least squares, kept between two limits.</summary>
    /// <remarks>Neighbouring runs that are out of order are pooled into their mean until none are.</remarks>
    public static void Fit(ReadOnlySpan<double> numbers, Span<double> fitted, double least, double most)
    {
        Span<double> sums = stackalloc double[numbers.Length];
        Span<int> lengths = stackalloc int[numbers.Length];
        var runs = 0;
        foreach (var number in numbers)
        {
            var (sum, length) = (number, 1);
            for (; runs > 0 && sums[runs - 1] * length > sum * lengths[runs - 1]; runs--)
            {
                (sum, length) = (sum + sums[runs - 1], length + lengths[runs - 1]);
            }

            (sums[runs], lengths[runs]) = (sum, length);
            runs++;
        }

        for (var run = 0; run < runs; run++)
        {
            least = Math.Clamp(sums[run] / lengths[run], least, most);
            fitted[..lengths[run]].Fill(least);
            fitted = fitted[lengths[run]..];
        }
    }
}
