using ContinualDp.Testing;
using Orleans.Concurrency;

namespace ContinualDp.Bench.Speed;

/// <summary>Writes and reads from an Orleans client, against a silo on SQLite.</summary>
internal static class ClientSpeed
{
    public const int Categories = 100;

    private const int Events = 1_000_000;
    private const int Writers = 4;
    private const int Batch = 1000;
    private const int Calls = 2000;

    public static async Task IngestAsync(Report report, LoopbackCluster cluster)
    {
        var (plain, names) = (cluster.Grains.GetGrain<IPlainGrain>(0), Seeded.Names(Categories));
        var columns = names.Index().ToDictionary(name => name.Item, name => name.Index);
        Task PlainAsync() => Task.WhenAll(Enumerable.Range(0, Writers).Select(seed => Task.Run(async () =>
        {
            var random = new Random(seed);
            for (var sent = 0; sent < Events / Writers; sent += Batch)
            {
                await plain.AddAndStoreAsync(Enumerable.Range(0, Batch).Select(_ => columns[names[random.Next(Categories)]]).ToArray().AsImmutable());
            }
        })));
        async Task<double> OursAsync(Load load)
        {
            PrivateStream stream = null;
            var seconds = await Timing.SecondsAsync(async () => stream = await load.RunAsync(cluster.Streams, Events, 1, Writers, Batch));
            await stream.DeleteAsync();
            return seconds;
        }

        (Load Load, double Target)[] loads = [(Loads.Histogram(Categories), 0.7), (Loads.CappedHistogram(Categories), 0.15), (Loads.Ranges, 0.15), (Loads.Predecessor, 0.15), (Loads.Cardinality, 0.15)];
        var seconds = await Timing.MediansAsync(2, 7, [() => Timing.SecondsAsync(PlainAsync), .. loads.Select(load => (Func<Task<double>>)(() => OursAsync(load.Load)))]);
        Report.Table("Durable ingest: 4 writers flush every 1,000 events, and the step is closed", "Stream", "Million events a second", "Of the plain rate");
        Report.Row("a plain grain that adds up and stores each batch", Events / seconds[0] / 1e6, 1);
        foreach (var ((load, target), time) in loads.Zip(seconds.Skip(1)))
        {
            Report.Row(load.Name, Events / time / 1e6, report.AtLeast(seconds[0] / time, target));
        }
    }

    public static async Task ReadAsync(Report report, LoopbackCluster cluster)
    {
        var (plain, random) = (cluster.Grains.GetGrain<IPlainGrain>(0), new Random(1));
        var histogram = await Loads.Histogram(Categories).RunAsync(cluster.Streams, 100_000, 1, 1, Events);
        var ranges = await cluster.Streams.CreateAsync("ranges", new RangesSpec { Privacy = new(1m), Universe = new(0, int.MaxValue), Schedule = Schedule.Manual(939) });
        await using var writer = ranges.CreateWriter();
        for (var i = 0; i < Events; i++)
        {
            await writer.WriteAsync(ValueEvent.Insert(random.Next()));
        }

        await ranges.AdvanceToAsync(500);
        var seconds = await Timing.MediansAsync(
            4,
            7,
            () => Timing.SecondsAsync(plain.NothingAsync, Calls),
            () => Timing.SecondsAsync(() => histogram.GetLatestAsync(), Calls),
            () => Timing.SecondsAsync(() => ranges.CountAsync(random.Next(1 << 30), (1 << 30) + random.Next(1 << 30)), Calls),
            () => Timing.SecondsAsync(() => ranges.PredecessorAsync(random.Next()), Calls / 8));
        Report.Table("Reads from a client, one at a time", "Call", "µs", "Against an empty call");
        Report.Row("an empty grain call", seconds[0] * 1e6, "");
        Report.Row("the latest release of 100 categories", seconds[1] * 1e6, $"{report.AtLeast(seconds[0] / seconds[1], 0.8)} of its rate");
        Report.Row("a range count, 10^6 elements", seconds[2] * 1e6, $"{report.AtMost(seconds[2] / seconds[0], 4)} times");
        Report.Row("a predecessor by bisection", seconds[3] * 1e6, $"{report.AtMost(seconds[3] / seconds[0], 20)} times");
    }
}
