using ContinualDp.Accounting;
using ContinualDp.Bounds;

namespace ContinualDp.Counting;

/// <summary>The method <c>tree</c>: a wide tree over the steps whose noise is balanced from the top.</summary>
/// <remarks>
/// <para>
/// Level 0 has any number of nodes, each node has Arity children, and the last level has a node for each step. A node
/// holds the sum of its steps plus discrete Laplace noise of its level's scale. Neighbours differ by L1 in all, and each
/// change lies in one node a level, so the noisy tree costs the sum of L1 / Scales[i], which is epsilon.
/// </para>
/// <para>
/// Balancing shifts the children of each node equally until they add up to it, and a release is the rounded sum of the
/// balanced leaves so far. That is a function of the noisy tree alone. True sums are balanced already, so it equals the
/// true count plus the rounded sum of balanced noise, which needs no future data; <see cref="BalancedTreeNoise"/>
/// computes exactly that, in integers. Pure privacy carries over to inputs that react to earlier releases.
/// </para>
/// </remarks>
internal sealed record BalancedTreeSegment(long Length, int Arity, double[] Scales) : Segment(Length)
{
    private const int WidestArity = 64;

    /// <summary>The steps under one top node.</summary>
    internal long TopSize => Power(Arity, Scales.Length - 1);

    internal override int Radix => Scales.Length == 1 ? 1 : Arity;

    /// <summary>The shape and shares of epsilon with the least mean squared error over <paramref name="length"/> steps.</summary>
    public static BalancedTreeSegment Calibrate(long length, Allowance allowance, double sensitivity)
    {
        // Level i's variance goes as weight / share², so the best shares go as the cube roots of the weights.
        var (arity, shares) = (2, Shares(length, 2, 1));
        for (var tried = 2; tried <= WidestArity; tried++)
        {
            for (var height = 2; Power(tried, height - 1) <= length; height++)
            {
                var candidate = Shares(length, tried, height);
                if (candidate.Sum() < shares.Sum())
                {
                    (arity, shares) = (tried, candidate);
                }
            }
        }

        var total = shares.Sum();
        return new(length, arity, [.. shares.Select(share => allowance.LaplaceScale(sensitivity * total / share))]);
    }

    public override SegmentNoise Start(ColumnNoise noise) => new BalancedTreeNoise(this, noise);

    // A draw's weight is the covered part of its node, less the covered part of its parent.
    public override void DescribeError(long steps, NoiseSum error)
    {
        var size = TopSize;
        var (whole, rest) = Math.DivRem(steps, size);
        var covered = (double)rest / size;
        error.AddLaplace(Scales[0], whole).AddLaplace(Scales[0], 1, covered);
        var isFractional = rest > 0;
        for (var level = 1; rest > 0; level++)
        {
            var parent = covered;
            size /= Arity;
            (whole, rest) = Math.DivRem(rest, size);
            covered = (double)rest / size;
            error.AddLaplace(Scales[level], whole, 1 - parent)
                .AddLaplace(Scales[level], 1, covered - parent)
                .AddLaplace(Scales[level], Arity - whole - 1, parent);
        }

        if (isFractional)
        {
            error.AddRounding();
        }
    }

    private static double[] Shares(long length, int arity, int height)
    {
        var shares = new double[height];
        double size = Power(arity, height - 1);
        var tops = Math.Floor(length / size);
        var meanWholeTops = (size * tops * (tops - 1) / 2 + tops * (length - tops * size + 1)) / length;
        shares[0] = Math.Cbrt(meanWholeTops + MeanSquare(size));
        for (var level = 1; level < height; level++, size /= arity)
        {
            shares[level] = Math.Cbrt((arity - 1) / 2.0 + MeanSquare(size / arity) - arity * MeanSquare(size));
        }

        return shares;
    }

    // The mean of (i / size)² over i from 0 to size - 1.
    private static double MeanSquare(double size) => (size - 1) * (2 * size - 1) / (6 * size * size);

    private static long Power(int arity, int exponent) => exponent == 0 ? 1 : arity * Power(arity, exponent - 1);
}
