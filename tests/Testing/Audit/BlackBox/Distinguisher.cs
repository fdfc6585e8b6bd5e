namespace ContinualDp.Testing.Audit;

/// <summary>Bounds epsilon from below, given nothing but the outputs of many runs on each of two neighbours.</summary>
/// <remarks>The event is chosen on the first half of the runs and judged on the second, so trying many costs no confidence.</remarks>
internal static class Distinguisher
{
    /// <summary>The chance that the bound exceeds the true epsilon.</summary>
    public const double FalseAlarm = 1e-5;

    private const int Cuts = 40;

    public static double LowerBound(double[][] first, double[][] second, double delta)
    {
        var half = first.Length / 2;
        var (firstSeen, secondSeen) = (first[..half], second[..half]);
        var best = Scores(firstSeen, secondSeen).SelectMany(score => Events(score, firstSeen, secondSeen, delta)).MaxBy(item => item.Bound);
        var (likely, unlikely) = best.FavoursFirst ? (first, second) : (second, first);
        return Math.Max(0, Bound(likely[half..].Count(best.Holds), unlikely[half..].Count(best.Holds), first.Length - half, delta));
    }

    // The best linear mix of the numbers; that mix of the sides of their medians on which they lie; and each number alone.
    private static IEnumerable<Func<double[], double>> Scores(double[][] first, double[][] second)
    {
        var varying = Enumerable.Range(0, first[0].Length).Where(i => first.Concat(second).Any(run => run[i] != first[0][i])).ToArray();
        var (weights, medians) = (Discriminant(first, second, varying), Array.ConvertAll(varying, i => first.Select(run => run[i]).Order().ElementAt(first.Length / 2)));
        return
        [
            run => varying.Select((at, i) => weights[i] * run[at]).Sum(),
            run => varying.Select((at, i) => weights[i] * Math.Sign(run[at] - medians[i])).Sum(),
            .. varying.Select(Func<double[], double> (at) => run => run[at]),
        ];
    }

    // Fisher's direction, by Gauss-Seidel on the covariance. The ridge lets numbers that move together stand out without dividing by zero.
    private static double[] Discriminant(double[][] first, double[][] second, int[] varying)
    {
        var means = Array.ConvertAll(varying, at => first.Average(run => run[at]));
        var gaps = varying.Select((at, i) => second.Average(run => run[at]) - means[i]).ToArray();
        var covariance = varying.Select((row, i) => varying.Select((column, k) => first.Average(run => (run[row] - means[i]) * (run[column] - means[k]))).ToArray()).ToArray();
        var weights = new double[varying.Length];
        for (var update = 0; update < 300 * weights.Length; update++)
        {
            var i = update % weights.Length;
            var rest = gaps[i];
            for (var k = 0; k < weights.Length; k++)
            {
                rest -= k == i ? 0 : covariance[i][k] * weights[k];
            }

            weights[i] = rest / (1.001 * covariance[i][i] + 1e-3);
        }

        return weights;
    }

    private static IEnumerable<(double Bound, bool FavoursFirst, Func<double[], bool> Holds)> Events(Func<double[], double> score, double[][] first, double[][] second, double delta)
    {
        var (ones, others, runs) = (first.Select(score).ToArray(), second.Select(score).ToArray(), first.Length);
        var sorted = ones.Concat(others).Order().ToArray();
        foreach (var cut in Enumerable.Range(0, Cuts).Select(i => sorted[(int)(sorted.Length * Math.Pow(Math.Sin(Math.PI / 2 * i / Cuts), 2))]).Distinct())
        {
            var (one, other) = (ones.Count(value => value > cut), others.Count(value => value > cut));
            var (more, fewer) = (Math.Max(one, other), Math.Min(one, other));
            yield return (Bound(more, fewer, runs, delta), one > other, run => score(run) > cut);
            yield return (Bound(runs - fewer, runs - more, runs, delta), one < other, run => score(run) <= cut);
        }
    }

    private static double Bound(int likely, int unlikely, int runs, double delta) => Math.Log(Math.Max(0, Limit(likely, runs, 0) - delta) / Limit(unlikely, runs, 1));

    // Chernoff's bound for a binomial: the true chance lies past this limit with a chance of at most half the false alarms.
    private static double Limit(int hits, int runs, double toward)
    {
        static double Part(double seen, double truth) => seen == 0 ? 0 : seen * Math.Log(seen / truth);
        var share = (double)hits / runs;
        var (near, far) = (share, toward);
        for (var round = 0; round < 20; round++)
        {
            var middle = (near + far) / 2;
            (near, far) = runs * (Part(share, middle) + Part(1 - share, 1 - middle)) < Math.Log(2 / FalseAlarm) ? (middle, far) : (near, middle);
        }

        return far;
    }
}
