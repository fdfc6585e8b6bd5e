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
        var (arity, shares) = BestShape(length, (tried, height) => Shares(length, tried, height));
        return WithShares(length, arity, shares, allowance, sensitivity);
    }

    /// <summary>An endless row of trees, with the shape and shares of epsilon that give the last <paramref name="window"/> steps the least error.</summary>
    public static BalancedTreeSegment ForWindow(long window, Allowance allowance, double sensitivity)
    {
        var (arity, shares) = BestShape(window, (tried, height) => WindowShares(window, tried, height));
        var tree = WithShares(Limits.Horizon, arity, shares, allowance, sensitivity);
        var flat = WithShares(Limits.Horizon, 2, [1], allowance, sensitivity);

        // A discrete draw of a small scale has less variance than the shares assume, and single steps need no rounding.
        var treeVariance = shares.Zip(tree.Scales, (share, scale) => Math.Pow(share, 3) * NoiseSum.LaplaceVariance(scale)).Sum() + 1.0 / 6;
        return treeVariance < window * NoiseSum.LaplaceVariance(flat.Scales[0]) ? tree : flat;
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

    public override void DescribeWindow(long before, long through, NoiseSum error)
    {
        DescribeChildren(0, TopSize, 0, before, through, error);
        foreach (var end in (ReadOnlySpan<long>)[before, through])
        {
            if (end % TopSize != 0)
            {
                error.AddRounding();
            }
        }
    }

    // The nodes of one level and one parent, of which the steps from `from` up to `to` are covered. Top nodes have no parent to balance with.
    private void DescribeChildren(int level, long size, double parent, long from, long to, NoiseSum error)
    {
        var (first, last) = (from / size, (to - 1) / size);
        var whole = last - first + 1;
        for (var node = first; node <= last; node = Math.Max(node + 1, last))
        {
            var (start, end) = (Math.Max(0, from - node * size), Math.Min(size, to - node * size));
            if (end - start < size)
            {
                var covered = (double)(end - start) / size;
                error.AddLaplace(Scales[level], 1, covered - parent);
                DescribeChildren(level + 1, size / Arity, covered, start, end, error);
                whole--;
            }
        }

        error.AddLaplace(Scales[level], whole, 1 - parent).AddLaplace(Scales[level], Arity - (last - first + 1), parent);
    }

    // Level i's variance goes as weight / share², so the best shares go as the cube roots of the weights.
    private static (int Arity, double[] Shares) BestShape(long steps, Func<int, int, double[]> sharesOf)
    {
        var (arity, shares) = (2, sharesOf(2, 1));
        for (var tried = 2; tried <= WidestArity; tried++)
        {
            for (var height = 2; Power(tried, height - 1) <= steps; height++)
            {
                var candidate = sharesOf(tried, height);
                if (candidate.Sum() < shares.Sum())
                {
                    (arity, shares) = (tried, candidate);
                }
            }
        }

        return (arity, shares);
    }

    private static BalancedTreeSegment WithShares(long length, int arity, double[] shares, Allowance allowance, double sensitivity)
    {
        var total = shares.Sum();
        return new(length, arity, [.. shares.Select(share => allowance.LaplaceScale(sensitivity * total / share))]);
    }

    // Over a window's positions, the squares of the covered parts of a level's nodes add up to window/size - (1 - 1/size²)/3 on average.
    private static double[] WindowShares(long window, int arity, int height)
    {
        var shares = new double[height];
        double size = Power(arity, height - 1);
        shares[0] = Math.Cbrt(window / size - (1 - 1 / (size * size)) / 3);
        for (var level = 1; level < height; level++, size /= arity)
        {
            shares[level] = Math.Cbrt((arity - 1) / 3.0 + (arity * arity - arity) / (3 * size * size));
        }

        return shares;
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
