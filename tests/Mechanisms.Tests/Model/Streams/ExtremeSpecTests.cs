using ContinualDp.Binary;
using ContinualDp.Local;
using ContinualDp.Noise;
using ContinualDp.Streams;
using ContinualDp.Testing;

namespace ContinualDp.Mechanisms.Tests.Streams;

public sealed class ExtremeSpecTests
{
    public static TheoryData<double, double, long?> Corners { get; } = new()
    {
        { 1e-6, 1e-18, null }, { 1e-6, 0, 1 }, { 1e-6, 0.01, Limits.Horizon }, { 1000, 1e-18, 2 }, { 1000, 0.01, null },
    };

    [Theory]
    [MemberData(nameof(Corners))]
    public void Every_method_calibrates_survives_storage_and_publishes_at_the_corners_of_the_limits(double epsilon, double delta, long? horizon)
    {
        var privacy = new PrivacyBudget((decimal)epsilon, (decimal)delta);
        var widest = new Universe(long.MinValue, long.MinValue + Limits.UniverseWidth - 1);
        StreamSpec[] capped =
        [
            new SummarySpec { Privacy = privacy, Categories = ["a", "b"], Asks = [Ask.Leaders(2)] },
            new AlertsSpec { Privacy = privacy, Categories = ["a", "b"], Threshold = long.MaxValue },
            new RangesSpec { Privacy = privacy, Universe = widest, Asks = [Ask.Nearest(long.MinValue), Ask.Median] },
            new PredecessorSpec { Privacy = privacy, Universe = widest, Asks = [Ask.Successor(long.MinValue)], Repeats = Repeats.Count },
        ];
        StreamSpec[] specs =
        [
            .. capped,
            .. capped.Select(spec => spec with { MaxEventsPerUser = spec is PredecessorSpec ? 9_999_999 : Limits.Sensitivity, Expect = long.MaxValue }),
            new CardinalitySpec { Privacy = privacy, Expect = long.MaxValue },
            new CardinalitySpec { Privacy = privacy, MaxUpdates = 1 },
            new CardinalitySpec { Privacy = privacy, MaxChanges = Limits.Sensitivity, MaxMembers = long.MaxValue },
        ];

        foreach (var kind in specs.Select(spec => (spec with { Schedule = Schedule.Manual(horizon), Confidence = 0.999999999 }).CreateKind()))
        {
            foreach (var candidate in kind.Candidates().Where(candidate => candidate.Obstacle is null))
            {
                using var noise = Seeded.Noise(1);
                var stored = StoredJson.Read<Choice>(StoredJson.Write(new Choice(candidate.Method, candidate.Calibration)));
                var answers = Immediate.Result(stored.Calibration.Start(kind, new LocalHost(noise)).CloseAsync(new StepRun(1, [[]])))[0];

                Assert.True(candidate.Prediction.Bound >= 0 && answers[0].Bound >= 0, $"{kind.Name} {candidate.Method}");
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void Every_threshold_method_reaches_its_horizon_when_its_test_fires_at_every_step(int horizon)
    {
        StreamSpec[] specs =
        [
            new SummarySpec { Privacy = new(1m), Categories = ["a"], Asks = [Ask.Max] },
            new AlertsSpec { Privacy = new(1m), Categories = ["a"], Threshold = 1_000_000 },
            new CardinalitySpec { Privacy = new(1m) },
        ];

        foreach (var kind in specs.Select(spec => (spec with { Schedule = Schedule.Manual(horizon) }).CreateKind()))
        {
            foreach (var candidate in kind.Candidates().Where(candidate => candidate.Obstacle is null))
            {
                var mechanism = (StepwiseMechanism)candidate.Calibration.Start(kind, new LocalHost(new ScriptedNoise((_, at) => at.Purpose == NoisePurpose.Comparison ? long.MaxValue : 0)));

                Assert.All(Enumerable.Range(1, horizon), step => Assert.NotNull(mechanism.Close(step, [])[0].Bound));
            }
        }
    }
}
