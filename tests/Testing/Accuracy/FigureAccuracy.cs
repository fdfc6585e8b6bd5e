using ContinualDp.Counting;
using ContinualDp.Streams;
using ContinualDp.Sums;

namespace ContinualDp.Testing.Accuracy;

/// <summary>The error of a counter with a window, a reset or a count of users, over a stretch of its steps.</summary>
/// <param name="Published">The root mean square of the published standard errors.</param>
/// <param name="Measured">The root mean squared error of the runs.</param>
internal sealed record FigureAccuracy(double Published, double Measured)
{
    /// <summary>Runs many counters side by side from step 1, as the columns of one table. The error does not depend on the data.</summary>
    public static FigureAccuracy Measure(CounterSpec spec, long first, long steps, int runs)
    {
        var kind = spec.CreateKind();
        var tally = new Tally(((RunningSumsCalibration)Planner.Choose(kind).Calibration).Plan, kind);
        using var noise = Seeded.Noise(first);
        var figures = tally.Start(noise, runs);
        for (var step = 1; step < first; step++)
        {
            figures.Advance();
        }

        var (variance, squares) = (0.0, 0.0);
        for (var step = first; step < first + steps; step++)
        {
            variance += Math.Pow(tally.Error(step).StandardError, 2);
            squares += figures.Advance().Average(error => (double)error * error);
        }

        return new(Math.Sqrt(variance / steps), Math.Sqrt(squares / steps));
    }
}
