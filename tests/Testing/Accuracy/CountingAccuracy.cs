using ContinualDp.Counting;
using ContinualDp.Streams;
using ContinualDp.Sums;

namespace ContinualDp.Testing.Accuracy;

/// <summary>The error of a counter at epsilon 1, over all its steps.</summary>
/// <param name="Published">The root mean square of the published standard errors.</param>
/// <param name="Measured">The root mean squared error of the runs.</param>
/// <param name="Uncertainty">The standard error of <paramref name="Measured"/>, from the spread between runs.</param>
/// <param name="LargestBound">The largest published bound.</param>
/// <param name="LargestErrorP95">The 95th percentile of a run's largest error.</param>
/// <param name="ShareOutside">The share of runs with any value outside its bound.</param>
internal sealed record CountingAccuracy(double Published, double Measured, double Uncertainty, long LargestBound, long LargestErrorP95, double ShareOutside)
{
    /// <summary>Runs many counters side by side, as the columns of one table. The error does not depend on the data.</summary>
    public static CountingAccuracy Measure(Method method, int steps, bool isOpenEnded, int runs)
    {
        var kind = new CounterSpec
        {
            Privacy = new(1m, method == Method.Factorized ? 1e-6m : 0),
            Method = method,
            Schedule = Schedule.Manual(isOpenEnded ? null : steps),
        }.CreateKind();
        var calibration = (RunningSumsCalibration)Planner.Choose(kind).Calibration;
        using var noise = Seeded.Noise(steps);
        var totals = new NoisyTotals(calibration.Plan, noise, runs);
        var (squares, largest, outside) = (new double[runs], new long[runs], new bool[runs]);
        var (variance, largestBound) = (0.0, 0L);
        for (var step = 1; step <= steps; step++)
        {
            var error = calibration.Plan.Error(step);
            var bound = error.Bound(kind.Failure.At(step));
            (variance, largestBound) = (variance + error.StandardError * error.StandardError, Math.Max(largestBound, bound));
            var values = totals.Advance();
            for (var run = 0; run < runs; run++)
            {
                var size = Math.Abs(values[run]);
                squares[run] += (double)(size * size) / steps;
                largest[run] = Math.Max(largest[run], size);
                outside[run] |= size > bound;
            }
        }

        var mean = squares.Average();
        var spread = Math.Sqrt(squares.Average(square => Math.Pow(square - mean, 2)) / (runs - 1));
        return new(Math.Sqrt(variance / steps), Math.Sqrt(mean), spread / (2 * Math.Sqrt(mean)), largestBound, largest.Order().ElementAt(runs * 95 / 100), outside.Count(left => left) / (double)runs);
    }
}
