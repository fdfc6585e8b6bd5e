using System.Globalization;
using ContinualDp.Testing;

namespace ContinualDp.Bench.Accuracy;

/// <summary>Means and quantiles of each step alone, with single events protected.</summary>
internal static class MeasureAccuracy
{
    private static readonly MeasureSpec EachStep = new()
    {
        Privacy = new(1m),
        Universe = new(0, 1000),
        Asks = [Ask.Median],
        Window = StepSpan.Steps(1),
    };

    public static void Quantiles(Report report)
    {
        Report.Table("Quantiles of a measure", "Figure", "Error");
        Report.Row("median of 1,000 uniform values, RMSE in ranks", report.AtMost(MedianError(), 8.5));
        foreach (var (name, errors) in LatencyErrors().GroupBy(error => error.Name, error => error.Percent).ToDictionary(all => all.Key))
        {
            double[] sorted = [.. errors.Order()];
            Report.Row($"{name} of 20,000 log-normal values, median error in %", report.AtMost(sorted[sorted.Length / 2], 3));
            Report.Row("its largest error in %", sorted[^1]);
        }
    }

    public static void MeanDistance(Report report, DataFolder data)
    {
        const int Runs = 40;
        var days = new Schedule
        {
            Calendar = CalendarUnit.Day,
            Zone = "America/Chicago",
            Start = new DateTimeOffset(2011, 1, 1, 6, 0, 0, TimeSpan.Zero),
            Horizon = 365,
        };
        var spec = EachStep with { Schedule = days, Universe = new(0, 4000), Asks = [Ask.Mean] };
        var flights = data.Steps("flights.csv.gz", days, ["distance_miles"], cells => long.Parse(cells[0], CultureInfo.InvariantCulture));
        List<(double Error, double Bound)> Run(int seed)
        {
            using var stream = Seeded.Stream(spec, seed);
            return
            [
                .. from miles in flights
                   let mean = stream.Step(miles.Select(value => new MeasureEvent(value))).Values[0]
                   where mean.Value is not null
                   select ((double)mean.DecimalValue - miles.Average(), (double)mean.DecimalBound),
            ];
        }

        var runs = Enumerable.Range(0, Runs).Select(Run).ToList();
        Report.Table("The daily mean distance of the Houston flights", "RMSE, miles", "Empty days", "Runs within bounds");
        Report.Row(
            report.AtMost(Rms(runs.SelectMany(run => run.Select(day => day.Error))), 8.3),
            runs.Average(run => flights.Length - run.Count),
            report.AtLeast(runs.Count(run => run.TrueForAll(day => Math.Abs(day.Error) <= day.Bound)), 0.85 * Runs));
    }

    private static double MedianError()
    {
        var random = new Random(1);
        using var stream = Seeded.Stream(EachStep, 1);
        return Rms(Enumerable.Range(0, 3000).Select(_ =>
        {
            decimal[] values = [.. Enumerable.Range(0, 1000).Select(_ => (decimal)(1000 * random.NextDouble()))];
            var median = stream.Step(values.Select(value => new MeasureEvent(value))).Values[0].DecimalValue;
            return values.Count(value => value <= median) - 500.0;
        }));
    }

    private static IEnumerable<(string Name, double Percent)> LatencyErrors()
    {
        var random = new Random(1);
        var spec = EachStep with { Universe = new(1, 1e7m), Spacing = Spacing.Log, Asks = [Ask.Median, Ask.Quantile(0.95m)] };
        using var stream = Seeded.Stream(spec, 1);
        for (var step = 0; step < 100; step++)
        {
            double[] values = [.. Enumerable.Range(0, 20_000).Select(_ => Math.Exp(7 + 1.5 * Normal(random))).Order()];
            foreach (var (value, ask) in stream.Step(values.Select(value => new MeasureEvent(value))).Values.Zip(spec.Asks))
            {
                var exact = values[(int)(ask.Fraction * values.Length) - 1];
                yield return (value.Series, 100 * Math.Abs((double)value.DecimalValue / exact - 1));
            }
        }
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    private static double Rms(IEnumerable<double> numbers) => Math.Sqrt(numbers.Average(number => number * number));
}
