using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Measures;

public sealed class MeasureTests
{
    private static readonly Ask[] All = [Ask.ValueCount, Ask.Sum, Ask.Mean, Ask.Quantile(0.01m), Ask.Median, Ask.Quantile(0.95m), Ask.Quantile(1)];

    private static readonly MeasureSpec EachStep = new() { Privacy = new(1m), Universe = new(0, 1000), Asks = [Ask.Median], Window = StepSpan.Steps(1) };

    // Over 400 steps an RMSE has a relative spread of 0.04, and the target is five of those away: a false alarm below 1e-6.
    [Fact]
    public void The_median_of_1000_uniform_values_is_off_by_few_ranks()
    {
        var random = new Random(1);
        using var stream = Seeded.Stream(EachStep, 1);
        var errors = Enumerable.Range(0, 400).Select(_ =>
        {
            decimal[] values = [.. Enumerable.Range(0, 1000).Select(_ => (decimal)(1000 * random.NextDouble()))];
            var median = stream.Step(values.Select(value => new MeasureEvent(value))).Values[0].DecimalValue;
            return values.Count(value => value <= median) - 500.0;
        });

        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 5, 8.5);
    }

    [Fact]
    public void Log_spacing_finds_quantiles_of_latencies_within_three_percent()
    {
        var random = new Random(1);
        using var stream = Seeded.Stream(EachStep with { Universe = new(1, 1e7m), Spacing = Spacing.Log, Asks = [Ask.Median, Ask.Quantile(0.95m)] }, 1);
        for (var step = 0; step < 5; step++)
        {
            double[] values = [.. Enumerable.Range(0, 20_000).Select(_ => Math.Exp(7 + 1.5 * Normal(random))).Order()];
            var release = stream.Step(values.Select(value => new MeasureEvent(value)));

            Assert.InRange((double)release["median"].DecimalValue / values[9_999], 0.97, 1.03);
            Assert.InRange((double)release["quantile:0.95"].DecimalValue / values[18_999], 0.97, 1.03);
        }
    }

    // The count's noise is multiplied by the low end. At this confidence a false alarm has a chance of at most 1e-6.
    [Fact]
    public void The_bound_of_a_sum_holds_in_a_narrow_universe_far_from_zero()
    {
        const decimal Low = 1_700_000_000_000;
        using var stream = Seeded.Stream(EachStep with { Universe = new(Low, Low + 10), Asks = [Ask.Sum], Confidence = 0.999999 }, 1);

        Assert.All(
            Enumerable.Range(0, 20).Select(_ => stream.Step(new MeasureEvent(Low))["sum"]),
            sum => Assert.InRange(Math.Abs(sum.DecimalValue.Value - Low), 0, sum.DecimalBound.Value));
    }

    // At this confidence all cases together leave a bound with a chance of at most 1e-4.
    [Fact]
    public void Bounds_hold_and_quantiles_never_cross_on_values_of_any_shape() => Gen.Int.Check(
        seed =>
        {
            var random = new Random(seed);
            var (isLog, window) = (random.Next(3) == 0, random.Next(1, 5));
            var low = isLog ? 0.25m * random.Next(1, 9) : random.Next(-500, 500) / 8m;
            var universe = new DecimalUniverse(low, low + (decimal)Math.Pow(10, random.Next(-2, 7)));
            var spec = new MeasureSpec
            {
                Privacy = new(random.Next(1, 30), 1e-6m),
                Method = random.Next(2) == 0 ? Method.Tree : Method.Factorized,
                Confidence = 0.999999,
                Universe = universe,
                Spacing = isLog ? Spacing.Log : Spacing.Linear,
                Asks = All,
                Window = StepSpan.Steps(window),
            };
            using var stream = Seeded.Stream(spec, seed);
            List<decimal[]> steps = [];
            for (var shape = random.Next(5); steps.Count < 6;)
            {
                steps.Add([.. Enumerable.Range(0, random.Next(3) == 0 ? 0 : random.Next(2000)).Select(_ => low + (universe.High - low) * Share(shape, random))]);
                var release = stream.Step(steps[^1].Select(value => new MeasureEvent(value)));
                AssertHonest(release, [.. steps.TakeLast(window).SelectMany(values => values).Select(value => Math.Clamp(value, low, universe.High)).Order()]);
            }
        },
        iterations: 100);

    [Fact]
    public void Categories_are_measured_apart_under_their_caps_and_prices_keep_their_decimals()
    {
        var spec = EachStep with { Universe = new(-1.5m, 20), Categories = ["tea"], Asks = [Ask.ValueCount, Ask.Mean], MaxEventsPerUser = 3, MaxEventsPerCategory = 2 };
        using var stream = new LocalStream<MeasureEvent>(spec with { Privacy = new(1000m) }, new ScriptedNoise());
        (decimal Value, string Category)[] sales = [(1.25m, "Tea"), (2.5m, "tea"), (9, "tea"), (99, "milk"), (5, "milk")];

        var release = stream.Step(sales.Select(sale => new MeasureEvent(sale.Value) { Category = sale.Category, User = "ann" }));

        Assert.Equal([("tea/count", 2), ("tea/mean", 1.875m), ("(other)/count", 1), ("(other)/mean", 20)], release.Values.Select(value => (value.Series, value.DecimalValue.Value)));
        Assert.Equal(2, release["tea/mean"].Value);
        Assert.Equal(3.75m, stream.Query(Ask.Sum)["tea/sum"].DecimalValue);
        Assert.Contains("created with a median", Assert.Throws<ContinualDpException>(() => stream.Query(Ask.Median)).Message);
    }

    [Fact]
    public void A_count_alone_has_the_noise_of_a_counter()
    {
        using var stream = Seeded.Stream(EachStep with { Asks = [Ask.ValueCount] }, 1);

        var count = stream.Step(Enumerable.Repeat(new MeasureEvent(7), 500))["count"];

        Assert.InRange(count.StandardError.Value, 1.35, 1.36);
        Assert.InRange(count.Value.Value - 500, -count.Bound.Value, count.Bound.Value);
    }

    [Fact]
    public void A_plan_gives_the_error_in_the_value_s_unit()
    {
        var spec = EachStep with { Universe = new(0, 0.5m), Asks = [Ask.ValueCount, Ask.Mean], Expect = 1000, Schedule = Schedule.Manual(10) };
        using var stream = Seeded.Stream(spec, 1);

        var (mean, forecast) = (stream.Step(Enumerable.Repeat(new MeasureEvent(0.25m), 1000))["mean"], spec.Plan().Methods[0]);

        Assert.InRange(forecast.DecimalBound.Value / mean.DecimalBound.Value, 0.97m, 1.03m);
        Assert.InRange(forecast.StandardError.Value, 0.00049, 0.00051);
    }

    [Theory]
    [InlineData(0, 100, "Log spacing")]
    [InlineData(1, 1e10, "Log spacing")]
    [InlineData(5, 1, "backwards")]
    [InlineData(1, 1, "narrower")]
    public void A_universe_that_cannot_work_is_refused(double low, double high, string cause) => Assert.Contains(
        cause, Assert.Throws<ContinualDpException>(() => (EachStep with { Universe = new((decimal)low, (decimal)high), Spacing = Spacing.Log }).Plan()).Message);

    private static double Normal(Random random) => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    // Uniform, heavy-tailed, two-peaked, constant, and at or past the ends.
    private static decimal Share(int shape, Random random) => (decimal)Math.Round(
        shape switch
        {
            0 => random.NextDouble(),
            1 => 0.001 / (1 - random.NextDouble()),
            2 => 0.1 + 0.8 * random.Next(2) + 0.01 * Normal(random),
            3 => 0.37,
            _ => random.Next(-1, 3),
        },
        8);

    private static void AssertHonest(Release release, decimal[] sorted)
    {
        decimal? Quantile(Ask ask) => sorted is [] ? null : sorted[(int)Math.Ceiling(ask.Fraction * sorted.Length) - 1];
        decimal?[] truths = [sorted.Length, sorted.Sum(), sorted is [] ? null : sorted.Average(), .. All[3..].Select(Quantile)];
        foreach (var (value, truth) in release.Values.Zip(truths).Where(pair => pair.First.Value is not null))
        {
            Assert.InRange(truth.Value, value.DecimalValue.Value - value.DecimalBound.Value, value.DecimalValue.Value + value.DecimalBound.Value);
            Assert.InRange(truth.Value, value.Value.Value - value.Bound.Value, value.Value.Value + value.Bound.Value);
        }

        var quantiles = release.Values.Skip(3).Select(value => value.DecimalValue).ToList();
        Assert.Equal(quantiles.Order(), quantiles);
        Assert.True(sorted.Length < 2500 || quantiles[1] is not null, "Many values gave no median.");
    }
}
