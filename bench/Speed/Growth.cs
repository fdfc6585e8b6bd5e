namespace ContinualDp.Bench.Speed;

/// <summary>Each kind at ten times the events, the steps and the categories.</summary>
internal static class Growth
{
    private const int Events = 200_000;
    private const int Steps = 40;
    private const int Categories = 1000;

    public static async Task RunAsync(Report report, LoopbackCluster cluster)
    {
        async Task<(double Seconds, double Megabytes)> MeasureAsync(Load load, int events, int steps)
        {
            PrivateStream stream = null;
            var seconds = await Timing.SecondsAsync(async () => stream = await load.RunAsync(cluster.Streams, events, steps, 1, int.MaxValue));
            var held = GC.GetTotalMemory(true);
            await stream.DeleteAsync();
            await Task.Delay(100);
            return (seconds, Math.Max(0, held - GC.GetTotalMemory(true)) / 1e6);
        }

        Report.Table("Ten times the work, from 200,000 events, 40 steps and 1,000 categories: times the time, and MB kept", "Kind", "Seconds; MB", "Events", "Steps", "Categories");
        Func<int, Load>[] kinds = [_ => Loads.Counter, Loads.Histogram, Loads.Summary, Loads.Alerts, _ => Loads.Ranges, _ => Loads.Predecessor, _ => Loads.Cardinality];
        foreach (var kind in kinds)
        {
            var (load, wider) = (kind(Categories), kind(10 * Categories));
            await MeasureAsync(load, Events, Steps);
            var (seconds, megabytes) = await MeasureAsync(load, Events, Steps);
            string Cell((double Seconds, double Megabytes) larger) => $"{report.AtMost(larger.Seconds / seconds, 12)}; {larger.Megabytes:0.0}";
            Report.Row(
                load.Name,
                $"{seconds:0.00}; {megabytes:0.0}",
                Cell(await MeasureAsync(load, 10 * Events, Steps)),
                Cell(await MeasureAsync(load, Events, 10 * Steps)),
                ReferenceEquals(load, wider) ? "" : Cell(await MeasureAsync(wider, Events, Steps)));
        }
    }
}
