using ContinualDp.Bounds;

namespace ContinualDp.Counting;

/// <summary>The sequence s(j) = sum of Weights[i] (1 - Gaps[i])^j, with sums over any number of terms in closed form.</summary>
/// <remarks>Gaps lie in [0, 1) and descend.</remarks>
internal sealed record GeometricSum(double[] Weights, double[] Gaps)
{
    public double SumOfSquares(long terms)
    {
        Span<double> decays = stackalloc double[Gaps.Length];
        double sum = 0;
        for (var i = 0; i < Gaps.Length; i++)
        {
            decays[i] = Decay(Gaps[i], terms);
            for (var k = 0; k <= i; k++)
            {
                var gap = Gaps[i] + Gaps[k] - Gaps[i] * Gaps[k];
                var series = gap == 0 ? terms : (decays[i] + decays[k] - decays[i] * decays[k]) / gap;
                sum += (k == i ? 1 : 2) * Weights[i] * Weights[k] * series;
            }
        }

        return sum;
    }

    /// <summary>The sequence s(j + lag) - s(j).</summary>
    public GeometricSum ChangeOver(long lag) => new([.. Weights.Select((weight, i) => -weight * Decay(Gaps[i], lag))], Gaps);

    /// <summary>For the filter 1, s(0), s(1), ..., the running sums of its inverse.</summary>
    /// <remarks>Partial fractions: the inverse has a pole wherever 1 + sum of w/(gap - u) is zero, which is once above each gap.</remarks>
    public GeometricSum SummedInverse()
    {
        var gaps = Gaps.Select((gap, i) => Root(gap, i == 0 ? 1 : Gaps[i - 1])).ToArray();
        var weights = gaps.Select(root => 1 / (root * Weights.Select((weight, i) => weight / Math.Pow(Gaps[i] - root, 2)).Sum()));
        return new([.. weights, 1 / Transfer(0)], [.. gaps, 0]);
    }

    private static double Decay(double gap, long terms) => -Precise.ExpM1(terms * Precise.LogP1(-gap));

    private double Transfer(double u)
    {
        double sum = 1;
        for (var i = 0; i < Gaps.Length; i++)
        {
            sum += Weights[i] / (Gaps[i] - u);
        }

        return sum;
    }

    private double Root(double low, double high)
    {
        for (var halving = 0; halving < 52; halving++)
        {
            var middle = (low + high) / 2;
            (low, high) = Transfer(middle) < 0 ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }
}
