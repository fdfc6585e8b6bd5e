using ContinualDp.Predecessor;

namespace ContinualDp.Bench.Speed;

/// <summary>Steps and queries of a predecessor tree, against bare calls to as many grains.</summary>
internal static class TreeSpeed
{
    private const int IdleSteps = 2048;
    private const int Queries = 200;
    private const int Repeats = 9;

    private static readonly TreeShape Shape = new(1L << 31);

    // At this epsilon a node's threshold is about 5, and noise seldom makes one fire, so the tree keeps its size.
    public static async Task RunAsync(Report report, LoopbackCluster cluster)
    {
        var spec = new PredecessorSpec { Privacy = new(200m), Universe = new(0, int.MaxValue), Schedule = Schedule.Manual(10_000) };
        var tree = await cluster.Streams.CreateAsync("tree", spec);
        await using var writer = tree.CreateWriter();
        var random = new Random(1);
        for (var i = 0; i < 28_000; i++)
        {
            await writer.WriteAsync(ValueEvent.Insert(random.Next()));
        }

        await tree.AdvanceToAsync(2);
        var nodes = (await tree.DescribeAsync()).Tree;
        await StepsAsync(report, cluster, tree, nodes.Count);
        await QueriesAsync(report, cluster, tree, random);
    }

    // The mean, so that the steps in which sleeping nodes look ahead again count too.
    private static async Task StepsAsync(Report report, LoopbackCluster cluster, PrivateStream tree, int nodes)
    {
        var walk = await Timing.MediansAsync(5, 11, () => Timing.SecondsAsync(() => cluster.Grains.GetGrain<IPlainGrain>(1).WalkAsync(nodes)));
        List<double> steps = [];
        while (steps.Count < IdleSteps)
        {
            steps.Add(await Timing.SecondsAsync(() => tree.AdvanceToAsync(3 + steps.Count)));
        }

        Report.Table("Idle steps of a predecessor tree, one at a time", "Nodes", "Mean step, ms", "Longest, ms", "An empty walk of as many grains, ms", "Times the walk");
        Report.Row(nodes, steps.Average() * 1000, steps.Max() * 1000, walk[0] * 1000, report.AtMost(steps.Average() / walk[0], 0.18));
    }

    private static async Task QueriesAsync(Report report, LoopbackCluster cluster, PrivateStream<ValueEvent> tree, Random random)
    {
        var nodes = (await tree.DescribeAsync()).Tree;
        long[] points = [.. Enumerable.Range(0, Queries).Select(_ => (long)random.Next())];
        var (fresh, again, latest, bare, asked) = (0.0, 0.0, 0.0, 0.0, 0);
        foreach (var (index, point) in points.Concat(points).Index())
        {
            // The first half warms up. A new step makes the coordinator forget what the nodes said.
            (fresh, again, latest, bare, asked) = index == Queries ? default : (fresh, again, latest, bare, asked);
            await tree.AdvanceAsync();
            long answer = 0;
            fresh += await Timing.SecondsAsync(async () => answer = (await tree.PredecessorAsync(point)).Value.Value ?? 0);
            var repeated = await Timing.MediansAsync(
                0, Repeats, () => Timing.SecondsAsync(() => tree.PredecessorAsync(point)), () => Timing.SecondsAsync(() => tree.GetLatestAsync()));
            (again, latest) = (again + repeated[0], latest + repeated[1]);
            var route = nodes.Where(node => node.Low <= point && node.High >= answer).Select(node => (1L << node.Depth) + (node.Low >> (Shape.Levels - 1 - node.Depth))).ToArray();
            await cluster.Grains.GetGrain<IPlainGrain>(0).CallEachAsync(route);
            bare += await Timing.SecondsAsync(() => cluster.Grains.GetGrain<IPlainGrain>(0).CallEachAsync(route));
            asked += route.Length;
        }

        Report.Table("A predecessor query", "Nodes asked", "Query, µs", "Bare calls, µs", "Times those", "Asked again, µs", "Times reading the latest release");
        Report.Row((double)asked / Queries, fresh / Queries * 1e6, bare / Queries * 1e6, report.AtMost(fresh / bare, 2), again / Queries * 1e6, report.AtMost(again / latest, 1.2));
    }
}
