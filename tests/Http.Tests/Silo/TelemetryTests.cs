using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using ContinualDp.Testing;

namespace ContinualDp.Http.Tests.Silo;

[Collection(nameof(OwnHost))]
public sealed class TelemetryTests(OwnHost host)
{
    [Fact]
    public async Task OurTelemetry_IsTheSameWithAndWithoutEvents()
    {
        var withNone = await RecordAsync(posts: 0);

        Assert.Equal(["cdp.step.close [cdp.kind, counter]", "cdp.step.close.duration 0 [cdp.kind, counter]"], withNone);
        Assert.Equal(withNone, await RecordAsync(posts: 7));
    }

    [Fact]
    public async Task AFailedWrite_IsCounted()
    {
        var (usual, writes) = (host.Cluster.Storage.Fate, 0);
        host.Cluster.Storage.Fate = _ => new(Interlocked.Increment(ref writes) == 1 ? WriteFate.Fails : WriteFate.Succeeds);
        var seen = await RecordAsync(posts: 0);
        host.Cluster.Storage.Fate = usual;

        Assert.Contains("cdp.storage.errors 1 [error.type, failure]", seen);
    }

    // The clock stands still, so durations are 0.
    private async Task<string[]> RecordAsync(int posts)
    {
        ConcurrentQueue<string> seen = [];
        using var meters = new MeterListener();
        meters.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == "ContinualDp")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        meters.SetMeasurementEventCallback<double>((instrument, value, tags, _) => seen.Enqueue($"{instrument.Name} {value} {string.Concat(tags.ToArray())}"));
        meters.SetMeasurementEventCallback<long>((instrument, value, tags, _) => seen.Enqueue($"{instrument.Name} {value} {string.Concat(tags.ToArray())}"));
        meters.Start();
        using var traces = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "ContinualDp",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => seen.Enqueue($"{activity.OperationName} {string.Concat(activity.TagObjects)}"),
        };
        ActivitySource.AddActivityListener(traces);

        var stream = await host.Api.CreateAsync($"'kind':'counter',{Api.Noiseless}");
        for (var post = 0; post < posts; post++)
        {
            (await host.Api.PostAsync(stream, "{},{}")).Is(204);
        }

        await host.Api.AdvanceAsync(stream);
        return [.. seen.Order(StringComparer.Ordinal)];
    }
}
