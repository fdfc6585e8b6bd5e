using System.Diagnostics.Metrics;
using ContinualDp.Grains.Calls;
using ContinualDp.Testing;
using Microsoft.Extensions.DependencyInjection;

namespace ContinualDp.Bench.Speed;

/// <summary>Calls, network bytes and writes on one, two and three silos, from which a larger cluster's limits follow.</summary>
internal static class Traffic
{
    private const int Events = 240_000;
    private const int Steps = 100;

    public static async Task RunAsync()
    {
        var (calls, sent) = (new CallCounter(), 0L);
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == "orleans-messaging-sent-messages-size")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<int>((_, bytes, _, _) => Interlocked.Add(ref sent, bytes));
        listener.Start();

        Report.Table(
            "Traffic, with a shard for each silo and 1,000 events a flush",
            "Stream", "Silos", "For 1,000 events: calls", "network bytes", "writes", "stored bytes", "For an empty step: calls", "network bytes", "writes", "stored bytes");
        foreach (var silos in (short[])[1, 2, 3])
        {
            await using var cluster = await TestCluster.StartAsync(silos, silo => silo.Services.AddSingleton<IIncomingGrainCallFilter>(calls));
            async Task<double[]> CountAsync(Load load, int events, int steps)
            {
                long[] Now() => [calls.Count, Interlocked.Read(ref sent), cluster.Storage.Writes, cluster.Storage.BytesWritten];
                var before = Now();
                await load.RunAsync(cluster.Streams, events, steps, 4, 1000, silos);
                return [.. Now().Zip(before, (now, then) => (double)(now - then))];
            }

            foreach (var load in (Load[])[Loads.Histogram(100), Loads.CappedHistogram(100)])
            {
                var (fixedCost, withEvents, withSteps) = (await CountAsync(load, 0, 1), await CountAsync(load, Events, 1), await CountAsync(load, 0, 1 + Steps));
                Report.Row([
                    load.Name,
                    (int)silos,
                    .. withEvents.Zip(fixedCost, object (total, once) => (total - once) * 1000 / Events),
                    .. withSteps.Zip(fixedCost, object (total, once) => (total - once) / Steps)]);
            }
        }
    }

    private sealed class CallCounter : IIncomingGrainCallFilter
    {
        private long _count;

        public long Count => Interlocked.Read(ref _count);

        public Task Invoke(IIncomingGrainCallContext context)
        {
            Interlocked.Add(ref _count, context.Grain is GuardedGrain ? 1 : 0);
            return context.Invoke();
        }
    }
}
