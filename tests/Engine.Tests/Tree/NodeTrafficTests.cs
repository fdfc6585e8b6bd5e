using System.Collections.Concurrent;
using System.Globalization;
using ContinualDp.Grains.Tree;
using ContinualDp.Predecessor;
using ContinualDp.Testing;
using Microsoft.Extensions.DependencyInjection;

namespace ContinualDp.Engine.Tests.Tree;

/// <summary>Which nodes a query or a step reaches, as a call filter sees it.</summary>
public sealed class NodeTrafficTests
{
    private const int Width = 1 << 20;

    private static readonly TreeShape Shape = new(Width);

    private static readonly PredecessorSpec Spec = new() { Privacy = new(60m), Universe = new(0, Width - 1), Repeats = Repeats.Count };

    [Theory]
    [InlineData(1, Method.Tuned)]
    [InlineData(3, Method.Tuned)]
    [InlineData(1, Method.Paper)]
    public async Task A_query_asks_the_path_to_its_point_its_cover_and_the_nodes_of_its_answer(short silos, Method method)
    {
        await using var rig = await Rig.StartAsync(silos, Spec with { Method = method }, method == Method.Paper ? 200_000 : 3000);
        var active = (await rig.Stream.DescribeAsync()).Tree.Select(node => (node.Low, node.High)).ToHashSet();
        Assert.InRange(active.Count, 15, 10_000);
        foreach (var point in (long[])[200_001, 777_777, Width - 1])
        {
            await rig.Cluster.DeactivateAllAsync();
            rig.Calls.Clear();
            var answer = (await rig.Stream.PredecessorAsync(point)).Value;
            var asked = rig.Calls.Select(call => (Low: Shape.Low(call.Node), High: Shape.High(call.Node))).ToList();

            // Exactly the active nodes that meet [answer, point], each once.
            Assert.Equal(rig.Local.Query(Ask.Predecessor(point)).Values[0], answer);
            Assert.Equal(active.Where(node => node.Low <= point && node.High >= answer.Value).Order(), asked.Order());
            Assert.Equal(answer, await rig.Stream.PredecessorAsync(point));
            Assert.Equal(asked.Count, rig.Calls.Count);
        }
    }

    [Fact]
    public async Task Idle_nodes_sleep_through_restarts_and_an_element_wakes_its_path()
    {
        await using var rig = await Rig.StartAsync(1, Spec with { Privacy = new(400m), Schedule = Schedule.Manual(100) }, 3000);
        await rig.StepAsync();
        Assert.InRange((await rig.Stream.DescribeAsync()).Tree.Count, 1000, 100_000);
        await rig.Cluster.DeactivateAllAsync();
        var (woken, marked) = (0, 0);
        for (var step = 0; step < 20; step++)
        {
            rig.Calls.Clear();
            long[] values = step % 2 == 0 ? [] : [7919 * step];
            await rig.StepAsync(values);

            // Off the element's path, only the way to a node that fires may be visited: in that step, and in the next to drop its elements.
            var fired = NodeMark.Decode(rig.Local.Mechanism.Describe(rig.Local.Latest.Step)).FindAll(mark => mark.HeavyAt >= rig.Local.Latest.Step - 1);
            bool IsNeeded(ulong node) => node == TreeShape.Root || values.Any(value => Meets(node, value, value))
                || fired.Exists(mark => Meets(node, Shape.Low(mark.Node), Shape.High(mark.Node)));
            Assert.All(rig.Calls, call => Assert.True(IsNeeded(call.Node), $"Node {call.Node} was woken for nothing."));
            (woken, marked) = (woken + rig.Calls.Count, marked + fired.Count);
        }

        Assert.InRange(woken, 100, 20 * Shape.Levels + marked * Shape.Levels);
    }

    [Theory]
    [InlineData(Method.Tuned, Repeats.Count, 30, 40)]
    [InlineData(Method.Tuned, Repeats.Ignore, 30, 40)]
    [InlineData(Method.Paper, Repeats.Count, 1000, 2500)]
    public async Task Sleeping_nodes_come_to_the_marks_of_testing_at_every_step(Method method, Repeats repeats, int epsilon, int elements)
    {
        var spec = Spec with { Method = method, Repeats = repeats, Privacy = new(epsilon), Schedule = Schedule.Manual(1500), Confidence = 0.5 };
        await using var rig = await Rig.StartAsync(1, spec, 3000);
        var random = new Random(2);
        while (rig.Local.Latest.Step < 1400)
        {
            await (random.Next(60) == 0 ? rig.Cluster.DeactivateAllAsync() : Task.CompletedTask);
            await rig.StepAsync([.. Enumerable.Range(0, random.Next(3) == 0 ? random.Next(elements) : 0).Select(_ => (long)random.Next(Width))], steps: random.Next(1, 12));
        }

        var grains = await rig.Stream.Link.CallAsync(grain => grain.DescribeAsync(rig.Stream.Link.Id), default);
        var marks = NodeMark.Decode(rig.Local.Mechanism.Describe(rig.Local.Latest.Step));
        Assert.Equal(marks, NodeMark.Decode(grains.Answers).OrderBy(mark => mark.Node));
        Assert.Contains(marks, mark => mark.FinishedAt > 1);
    }

    [Fact]
    public async Task The_stream_s_own_records_do_not_grow_with_the_tree()
    {
        async Task<long> StreamBytesAsync(int elements)
        {
            await using var rig = await Rig.StartAsync(1, Spec with { Privacy = new(400m) }, elements);
            return rig.Cluster.Storage.Records.Where(record => record.Key.StartsWith("stream-", StringComparison.Ordinal)).Sum(record => record.Value.Bytes.Length);
        }

        Assert.InRange(await StreamBytesAsync(3000) - await StreamBytesAsync(3), -8, 8);
    }

    private static bool Meets(ulong node, long low, long high) => Shape.Low(node) <= high && Shape.High(node) >= low;

    /// <summary>One tree on grains and in this process, with the calls that its nodes get.</summary>
    private sealed class Rig : IIncomingGrainCallFilter, IAsyncDisposable
    {
        public ConcurrentBag<(ulong Node, string Method)> Calls { get; } = [];

        public TestCluster Cluster { get; private set; }

        public PrivateStream<ValueEvent> Stream { get; private set; }

        public LocalStream<ValueEvent> Local { get; private set; }

        public static async Task<Rig> StartAsync(short silos, PredecessorSpec spec, int elements)
        {
            var (rig, random) = (new Rig(), new Random(1));
            rig.Cluster = await TestCluster.StartAsync(silos, silo => silo.Services.AddSingleton<IIncomingGrainCallFilter>(rig));
            (rig.Stream, rig.Local) = (await rig.Cluster.Streams.CreateAsync("tree", spec), Seeded.Stream(spec, 0));
            await rig.StepAsync([.. Enumerable.Range(0, elements).Select(_ => (long)random.Next(Width))]);
            return rig;
        }

        public async Task StepAsync(long[] values = null, int steps = 1)
        {
            await using var writer = Stream.CreateWriter();
            foreach (var item in (values ?? []).Select(ValueEvent.Insert))
            {
                await writer.WriteAsync(item);
                Local.Add(item);
            }

            await Stream.AdvanceToAsync(Enumerable.Range(0, steps).Max(_ => Local.Advance().Step));
        }

        public Task Invoke(IIncomingGrainCallContext context)
        {
            if (context.Grain is NodeGrain grain)
            {
                grain.GetPrimaryKey(out var node);
                Calls.Add((ulong.Parse(node, NumberStyles.HexNumber, CultureInfo.InvariantCulture), context.MethodName));
            }

            return context.Invoke();
        }

        public async ValueTask DisposeAsync()
        {
            Local.Dispose();
            await Cluster.DisposeAsync();
        }
    }
}
