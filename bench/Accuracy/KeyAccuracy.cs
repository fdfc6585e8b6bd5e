using System.Globalization;
using ContinualDp.Checks;
using ContinualDp.Counting;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Keys;
using ContinualDp.Noise;
using ContinualDp.Streams;
using ContinualDp.Testing;

namespace ContinualDp.Bench.Accuracy;

/// <summary>A keys stream on DP-SQLP's workload, beside that paper's figures.</summary>
internal static class KeyAccuracy
{
    public const int Users = 10_000_000;

    public static void HundredSteps(Report report, int users, bool isQuick) =>
        Run(report, users, isQuick, 100, published: new(28_338, 1391, 50_039), target: new(34_000, 300, 27_000));

    public static void ThousandSteps(Report report, int users, bool isQuick) =>
        Run(report, users, isQuick, 1000, published: new(22_280, 1563, 58_237), target: new(26_000, 400, 34_000));

    private static void Run(Report report, int users, bool isQuick, int steps, Score published, Score target)
    {
        var spec = new KeysSpec
        {
            Privacy = new(6m, 1e-9m),
            Schedule = Schedule.Manual(steps),
            Top = 100_000,
            MaxEventsPerUser = SqlpWorkload.EventsPerUser,
            MaxEventsPerCategory = 1,
        };
        var method = spec.Plan().Method;
        var kind = (KeysKind)spec.CreateKind();
        var rule = KeyRule.For(kind, method);
        var error = new Tally(rule.Plan, kind).Error(steps);
        Report.Table($"DP-SQLP's workload, {users:N0} users in {steps:N0} steps", "", "Keys shown", "Largest error", "L2 error");
        Report.Row("DP-SQLP, as published", published.Shown, published.Largest, published.L2);

        var workload = new SqlpWorkload(users, steps, new Random(1));
        var release = isQuick ? LastReleaseAlone(spec, workload) : LastRelease(spec, workload);
        var ours = ScoreOf(release, workload.Counts);
        Report.Row(
            $"`{method.Name()}`",
            report.AtLeast(ours.Shown, target.Shown),
            report.AtMost(ours.Largest, target.Largest),
            report.AtMost(ours.L2, target.L2));
        Console.WriteLine($"\nEvents: {workload.Steps.Sum(step => step.Count):N0}. Floor: {rule.Floor}.");
        Console.WriteLine($"At the last step, threshold: {rule.Threshold(error, steps)}; standard error: {error.StandardError:0.0}.");
    }

    private static Release LastRelease(KeysSpec spec, SqlpWorkload workload)
    {
        using var stream = Seeded.Stream(spec, 1);
        foreach (var events in workload.Steps)
        {
            stream.Step(events.Select(item => new CategoryEvent($"{item.Key}") { User = $"{item.User}" }));
        }

        return stream.Latest;
    }

    // A release depends on the capped counts alone, and not on when they rose, so they can all come in the last step.
    private static Release LastReleaseAlone(KeysSpec spec, SqlpWorkload workload)
    {
        using var stream = Seeded.Stream(spec, 1);
        using var hasher = new KeyHasher(KeyedNoise.HashSecretOf(Seeded.Key(1)));
        var last = workload.Steps.Length;
        for (var step = 1; step < last; step++)
        {
            stream.Advance();
        }

        KeyChange[] counts = [.. workload.CappedCounts.Select((count, key) => new KeyChange(hasher.IdOf($"{key}"), count, $"{key}"))];
        var answers = Immediate.Result(stream.Mechanism.CloseAsync(new StepRun(last, [[]]) { Keys = [counts] }));
        return spec.CreateKind().Release(last, answers[0], spec.Schedule);
    }

    // An absent key counts as 0.
    private static Score ScoreOf(Release release, int[] counts)
    {
        var errors = Array.ConvertAll(counts, count => (double)count);
        foreach (var value in release.Values)
        {
            errors[int.Parse(value.Series, CultureInfo.InvariantCulture)] -= value.Value.Value;
        }

        return new Score(release.Values.Count, errors.Max(Math.Abs), Math.Sqrt(errors.Sum(error => error * error)));
    }

    private sealed record Score(int Shown, double Largest, double L2);
}
