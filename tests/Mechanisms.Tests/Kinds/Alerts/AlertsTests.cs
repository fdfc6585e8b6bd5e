using ContinualDp.Binary;
using ContinualDp.Noise;
using ContinualDp.Testing;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Mechanisms.Tests.Alerts;

public sealed class AlertsTests
{
    private const long Huge = 1_000_000_000;

    private static readonly AlertsSpec Three = new()
    {
        Privacy = new(1m),
        Categories = ["a", "b", "c"],
        Threshold = 1000,
        Thresholds = new Dictionary<string, long> { ["C"] = 3000 },
        Schedule = Schedule.Manual(100),
    };

    [Fact]
    public void Paper_follows_its_pseudocode_and_marks_all_that_are_close_when_one_crosses()
    {
        static double Beta(long index) => 6 * 0.05 / (Math.PI * Math.PI * index * index);
        var closeness = (int)(Math.Ceiling(12 * Math.Log(2 / Beta(2))) + Math.Ceiling(6 * Math.Log(6 / Beta(1))) + Math.Ceiling(3 * 3 * Math.Log(6 * 3 / Beta(1))));
        var noise = new ScriptedNoise((_, at) => at switch
        {
            { Purpose: NoisePurpose.Estimate, Node: 2, Step: 1 } => -1,
            { Purpose: NoisePurpose.Counting, Node: 2, Step: 1 } => 10,
            _ => 0,
        });
        using var stream = new LocalStream<CategoryEvent>(Three with { Method = Method.Paper }, noise);

        Assert.Equal([0, 0, 0], stream.Step([.. Many("a", 1000), .. Many("b", 1001 - closeness), .. Many("c", 3001 - closeness)]).Numbers());
        Assert.Equal([1, 1, 0], stream.Step(Many("a", 1)).Numbers());

        // Marked categories are out of the test, and c goes on from H's output, which is 10 too high.
        Assert.Equal([1, 1, 0], stream.Step([.. Many("a", 9000), .. Many("c", closeness - 11)]).Numbers());
        Assert.Equal([1, 1, 1], stream.Step(Many("c", 1)).Numbers());
        stream.Advance();

        Assert.Equal([1, 2, 3, 4], noise.Drawn.Keys.Where(at => at.Purpose == NoisePurpose.Comparison).Select(at => at.Step));
        Assert.Equal([1, 2], noise.Drawn.Keys.Where(at => at.Purpose == NoisePurpose.Threshold).Select(at => at.Step));
        Assert.Equal(9, noise.Drawn[new NoiseAddress(NoisePurpose.Estimate, 0, 2)].Scale, 1e-6);
    }

    [Fact]
    public void An_independent_alert_stays_once_it_has_fired()
    {
        var noise = new ScriptedNoise((_, at) => at is { Purpose: NoisePurpose.Comparison, Node: 1, Step: 2 } ? Huge : 0);
        using var stream = new LocalStream<CategoryEvent>(Three with { MaxCategoriesPerEvent = 2, Method = Method.Independent }, noise);

        Assert.Equal([0, 0, 0], stream.Step([.. Many("a", 990), .. Many("c", 2000), .. Many("undeclared", 5000)]).Numbers());
        Assert.Equal([0, 1, 0], stream.Advance().Numbers());
        Assert.Equal([1, 1, 0], stream.Step(Many("a", 40)).Numbers());
        Assert.All(noise.Drawn.Values, law => Assert.Equal(2, law.Scale, 1e-6));
    }

    // The target is for the median of runs. One seeded run over it has a chance under 1e-3. Large steps can jump right over the error.
    [Theory]
    [InlineData(Regimes.Rows, 25)]
    [InlineData(200, 0)]
    public void Independent_meets_its_target_inside_its_bounds(int steps, long least)
    {
        var accuracy = StepwiseAccuracy.Measure(Regimes.Alerts(steps), Regimes.Table(0.05, steps, 1), 1);

        Assert.InRange(accuracy.LargestError, least, 700);
        Assert.True(accuracy.IsInside);
    }

    [Fact]
    public void Thresholds_must_name_declared_categories_and_cover_all()
    {
        static string Refusal(AlertsSpec spec) => Assert.Throws<ContinualDpException>(spec.Plan).Message;

        Assert.Contains("'d', which is not a declared category", Refusal(Three with { Thresholds = new Dictionary<string, long> { ["d"] = 1 } }));
        Assert.Contains("two thresholds", Refusal(Three with { Thresholds = new Dictionary<string, long> { ["a"] = 1, ["A"] = 2 } }));
        Assert.Contains("'a' has no threshold", Refusal(Three with { Threshold = null }));
        Assert.Contains("lowest threshold", Assert.Single((Three with { Threshold = 5 }).Plan().Warnings));
    }

    [Fact]
    public void The_order_of_thresholds_does_not_make_another_spec() => Assert.Equal(
        StoredJson.Write((Three with { Thresholds = new Dictionary<string, long> { ["a"] = 1, ["b"] = 2 } }).CreateKind().Spec),
        StoredJson.Write((Three with { Thresholds = new Dictionary<string, long> { ["b"] = 2, ["a"] = 1 } }).CreateKind().Spec));

    [Fact]
    public void Plain_AboveThreshold_draws_its_threshold_once_and_stops_when_it_fires()
    {
        var noise = new ScriptedNoise((_, at) => at.Purpose == NoisePurpose.Threshold ? 4 : at.Step);
        using var test = new AboveThreshold(new(0.5m), 100, 3, noise);

        Assert.Equal([false, false, true], [test.Test(103), test.Test(102), test.Test(102)]);
        Assert.Equal(ErrorReason.Finished, Assert.Throws<ContinualDpException>(() => test.Test(0)).Reason);
        Assert.Equal([12, 24, 24, 24], noise.Drawn.Values.Select(law => (int)law.Scale).Order());
    }

    private static IEnumerable<CategoryEvent> Many(string category, int count) => Enumerable.Repeat(new CategoryEvent(category), count);
}
