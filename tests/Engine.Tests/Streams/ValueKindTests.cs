using ContinualDp.Testing;
using ContinualDp.Testing.Accuracy;
using Orleans.Configuration;

namespace ContinualDp.Engine.Tests.Streams;

public sealed class ValueKindTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private static readonly Universe Wide = new(-500_000, 3_000_000);
    private static readonly PredecessorSpec Tree = new() { Privacy = new(30m), Universe = Wide, Asks = [Ask.Predecessor(1_000_000)], Shards = 2 };

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task The_grain_tree_gives_exactly_the_marks_and_answers_of_the_local_one(short silos)
    {
        await using var cluster = await TestCluster.StartAsync(silos);
        foreach (var spec in (PredecessorSpec[])[Tree with { Method = Method.Paper, Repeats = Repeats.Count, Privacy = new(1000m) }, Tree])
        {
            var stream = await cluster.Streams.CreateAsync(cluster.NewName(), spec);
            using var local = Seeded.Stream(spec, 0);
            foreach (var events in ValueStreams.Make(spec.Method == Method.Paper ? "clustered" : "uniform", Wide, 4, spec.Method == Method.Paper ? 60_000 : 12_000, new Random(1)))
            {
                await WriteAsync(stream, events);
                local.Step(events);
                local.Advance();
                Assert.Equal(local.Advance().Values, (await stream.AdvanceToAsync(local.Latest.Step)).Values);
                await (local.Latest.Step == 9 ? cluster.DeactivateAllAsync() : Task.CompletedTask);
            }

            await AssertSameAsync(local, stream);
        }

        var nodes = await NodeActivationsAsync(cluster);
        Assert.Equal(silos, nodes.Select(node => node.SiloAddress).Distinct().Count());
        var siloOf = nodes.ToDictionary(node => node.GrainId.Key.ToString(), node => node.SiloAddress);
        static string Parent(string key) => $"{key[..32]}+{Convert.ToUInt64(key[33..], 16) / 2:x}";
        var inner = nodes.Where(node => node.GrainType.Contains("Inner", StringComparison.Ordinal)).Select(node => node.GrainId.Key.ToString()).ToList();
        Assert.InRange(inner.Count(key => siloOf[key].Equals(siloOf.GetValueOrDefault(Parent(key)))), inner.Count / 2 + 100, inner.Count);
    }

    [Fact]
    public async Task A_cascade_that_outlasts_many_time_outs_still_finishes()
    {
        await using var cluster = await TestCluster.StartAsync(configure: silo => silo.Configure<SiloMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromMilliseconds(400)));
        var spec = Tree with { Repeats = Repeats.Count };
        var stream = await cluster.Streams.CreateAsync("slow", spec);
        var events = Enumerable.Repeat(ValueEvent.Insert(77), 1000).ToList();
        await WriteAsync(stream, events);
        cluster.Storage.Fate = async name =>
        {
            await Task.Delay(name.StartsWith("node", StringComparison.Ordinal) ? 120 : 0);
            return WriteFate.Succeeds;
        };

        Assert.Equal([77], Values(await stream.AdvanceAsync()));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_query_made_while_a_step_is_closing_sees_the_step_before(bool isTree)
    {
        ValueSpec spec = isTree ? Tree : new RangesSpec { Privacy = new(100m), Universe = Wide, Shards = 3 };
        var stream = await CreateAsync(spec);
        var steps = ValueStreams.Make("ascending", Wide, 2, 6000, new Random(2));
        await WriteAsync(stream, steps[0]);
        await stream.AdvanceAsync();
        var before = await stream.PredecessorAsync(Wide.High);
        await WriteAsync(stream, steps[1]);

        // The second write of the stream's head is the one that publishes, so shards and nodes have the new step by then.
        var (writes, reached, gate) = (0, new TaskCompletionSource(), new TaskCompletionSource<WriteFate>());
        Cluster.Storage.Fate = name => name.StartsWith("stream", StringComparison.Ordinal) && ++writes == 2 && reached.TrySetResult() ? new(gate.Task) : new(WriteFate.Succeeds);
        var advancing = stream.AdvanceAsync();
        await reached.Task;
        var during = await stream.PredecessorAsync(Wide.High);
        gate.SetResult(WriteFate.Succeeds);
        await advancing;

        Assert.Equal(before, during);
        Assert.InRange(before.Value.Value.Value, 0, 1_250_000);
        Assert.InRange((await stream.PredecessorAsync(Wide.High)).Value.Value.Value, 2_000_000, Wide.High);
    }

    [Fact]
    public async Task A_small_step_writes_few_records_and_deleting_leaves_none()
    {
        var stream = await CreateAsync(Tree);
        await WriteAsync(stream, ValueStreams.Make("uniform", Wide, 1, 12_000, new Random(3))[0]);
        await stream.AdvanceToAsync(300);
        await stream.AdvanceAsync();

        Assert.NotNull((await stream.NearestAsync(123)).Value.Value);
        Assert.InRange((await stream.DescribeAsync()).Tree.Count, 500, 10_000);

        await WriteAsync(stream, ValueEvent.Insert(5));
        var writes = Cluster.Storage.Writes;
        await stream.AdvanceAsync();

        // Five are the step's own. The rest are the element's path, and the few nodes that noise makes fire.
        Assert.InRange(Cluster.Storage.Writes - writes, 5, 50);

        await stream.DeleteAsync();
        Assert.DoesNotContain(Cluster.Storage.Records.Keys, name => name.Contains($"{stream.Link.Id:N}", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(5, Repeats.Count)]
    [InlineData(5, Repeats.Ignore)]
    public async Task Ranges_answer_as_the_local_stream_does_with_any_number_of_shards(int shards, Repeats repeats)
    {
        var schedule = new Schedule { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromDays(1), Horizon = 50 };
        var spec = new RangesSpec { Privacy = new(50m), Universe = new(0, 9999), Repeats = repeats, Shards = shards, Schedule = schedule, Asks = [Ask.Median, Ask.Count(9, 4000)] };
        var stream = await CreateAsync(spec);
        using var local = Seeded.Stream(spec, 0);
        var steps = ValueStreams.Make("inserts then deletes", spec.Universe, 50, 20_000, new Random(4))[..40];
        await using (var writer = stream.CreateWriter())
        {
            foreach (var (step, item) in steps.Index().Reverse().SelectMany(at => at.Item.Select(item => (at.Index, item))))
            {
                await writer.WriteAsync(item, schedule.EndOf(step).Value);
            }
        }

        await stream.AdvanceToAsync(40);
        await Cluster.DeactivateAllAsync();

        Assert.Equal(steps.SelectMany(events => local.Step(events).Values), await stream.GetHistoryAsync().SelectMany(release => release.Values).ToListAsync());
        Assert.Equal(local.Query(Ask.Count(1, 5)).Values[0], await stream.CountAsync(1, 5));
        Assert.Equal(local.Query(Ask.Successor(500)).Values[0], await stream.SuccessorAsync(500));
        Assert.Equal(local.Query(Ask.Quantile(0.9m)).Values[0], await stream.QuantileAsync(0.9m));
    }

    private static async Task<List<DetailedGrainStatistic>> NodeActivationsAsync(TestCluster cluster) =>
        [.. (await cluster.Silos.Client.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics()).Where(grain => grain.GrainType.Contains("NodeGrain", StringComparison.Ordinal))];

    private static async Task AssertSameAsync(LocalStream<ValueEvent> local, PrivateStream stream)
    {
        static IEnumerable<(long, long, TreeMark)> Shape(IEnumerable<TreeNode> tree) => tree.Select(node => (node.Low, node.High, node.Mark));
        Ask[] asks = [.. Enumerable.Range(0, 300).Select(i => Ask.Nearest(i * 10_000))];
        var tree = (await stream.DescribeAsync()).Tree;

        Assert.InRange(tree.Count, 20, int.MaxValue);
        Assert.Equal(Shape(TreeNode.AllOf(Wide, local.Mechanism.Describe(local.Latest.Step))), Shape(tree));
        Assert.Equal(local.Query(asks).Values, (await stream.QueryAsync(asks)).Values);
    }
}
