using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace ContinualDp.Grains.Monitoring;

/// <summary>Our metrics and traces. They tell how steps and storage fare, and never count events or name a stream.</summary>
internal static class Telemetry
{
    /// <summary>The name of the meter and of the activity source.</summary>
    public const string Name = "ContinualDp";

    private const string KindTag = "cdp.kind";

    private static readonly ActivitySource Source = new(Name);
    private static readonly Meter Meter = new(Name);
    private static readonly InstrumentAdvice<double> Seconds = new() { HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 3600] };

    private static readonly Histogram<double> Lag =
        Meter.CreateHistogram("cdp.step.lag", "s", "Time from when a wall-clock step was due until it was published.", advice: Seconds);

    private static readonly Histogram<double> CloseDuration =
        Meter.CreateHistogram("cdp.step.close.duration", "s", "Time to seal, compute and store a run of steps.", advice: Seconds);

    private static readonly Counter<long> StorageErrors = Meter.CreateCounter<long>("cdp.storage.errors", "{error}", "Storage calls that failed.");

    public static void CountStorageError(bool isConflict) => StorageErrors.Add(1, new KeyValuePair<string, object?>("error.type", isConflict ? "conflict" : "failure"));

    /// <summary>Measures the close of a run of steps that begins with <paramref name="firstStep"/>.</summary>
    public static async Task MeasureCloseAsync(string kind, Schedule schedule, long firstStep, TimeProvider clock, Func<Task> close)
    {
        var (tag, start) = (new KeyValuePair<string, object?>(KindTag, kind), clock.GetTimestamp());
        using var activity = Source.StartActivity("cdp.step.close")?.SetTag(KindTag, kind);
        try
        {
            await close();
        }
        catch
        {
            // The exception is left out, since its message might quote data.
            activity?.SetStatus(ActivityStatusCode.Error);
            throw;
        }

        CloseDuration.Record(clock.GetElapsedTime(start).TotalSeconds, tag);
        if (schedule.Clock == StepClock.Wall)
        {
            Lag.Record(Math.Max(0, (clock.GetUtcNow() - schedule.EndOf(firstStep)!.Value - schedule.Grace).TotalSeconds), tag);
        }
    }
}
