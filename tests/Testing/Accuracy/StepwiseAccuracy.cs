using ContinualDp.Alerts;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Local;
using ContinualDp.Streams;
using ContinualDp.Sums;

namespace ContinualDp.Testing.Accuracy;

/// <summary>One run of a summary, alerts or a set's size, fed with whole steps.</summary>
/// <param name="LargestError">For alerts, the largest distance of a count from its threshold on the wrong side of it.</param>
/// <param name="LargestBound">The largest published bound.</param>
/// <param name="IsInside">Whether every value kept its bound.</param>
internal readonly record struct StepwiseAccuracy(long LargestError, long LargestBound, bool IsInside)
{
    public static StepwiseAccuracy Measure(StreamSpec spec, IEnumerable<Change[]> steps, int seed)
    {
        var kind = spec.CreateKind();
        using var noise = Seeded.Noise(seed);
        var mechanism = (StepwiseMechanism)Planner.Choose(kind).Calibration.Start(kind, new LocalHost(noise));
        var exact = kind is AlertsKind ? RunningSums.Exact(kind.Series.Count) : kind.CreateExact(new SortedCounts());
        var (step, largestError, largestBound, isInside) = (0, 0L, 0L, true);
        foreach (var changes in steps)
        {
            var (answers, truth) = (mechanism.Close(++step, changes), exact(changes));
            for (var i = 0; i < truth.Length; i++)
            {
                var (value, bound, _, _) = answers[i];
                var error = kind is AlertsKind alerts ? (1 - 2 * value.Value) * (truth[i].Value - alerts.Thresholds[i]) : Math.Abs(value.Value - truth[i].Value);
                (largestError, largestBound, isInside) = (Math.Max(largestError, error), Math.Max(largestBound, bound ?? 0), isInside && error <= bound);
            }
        }

        return new(largestError, largestBound, isInside);
    }

    /// <summary>The median error and bound of several runs, and whether all kept their bounds.</summary>
    public static StepwiseAccuracy Median(StreamSpec spec, Func<int, IEnumerable<Change[]>> steps, int runs)
    {
        var all = Enumerable.Range(0, runs).Select(seed => Measure(spec, steps(seed), seed)).ToList();
        return new(all.Select(run => run.LargestError).Order().ElementAt(runs / 2), all.Select(run => run.LargestBound).Order().ElementAt(runs / 2), all.All(run => run.IsInside));
    }
}
