using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Events;
using ContinualDp.Grains.Shards;
using ContinualDp.Grains.Tree;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;
using Orleans.Concurrency;

namespace ContinualDp.Grains.Streams;

/// <summary>Hosts a mechanism on a stream's other grains.</summary>
internal sealed class ClusterHost(IGrainFactory grains, StreamDefinition stream) : MechanismHost(new KeyedNoise(stream.NoiseKey)), ITreeHost
{
    private readonly IShardGrain[] _shards = [.. Enumerable.Range(0, stream.Kind.Spec.Shards).Select(shard => grains.GetGrain<IShardGrain>(IShardInbox.Key(stream.Id, shard)))];
    private byte[]? _treeSettings;

    public Task OnEveryShardAsync(Func<IShardGrain, Task> call) => Task.WhenAll(_shards.Select(call));

    /// <summary>Seals the steps in every shard and merges them, so that noise meets each step once, whole.</summary>
    public async Task<StepRun> SealAsync(long first, long last)
    {
        var readers = Array.ConvertAll(await Task.WhenAll(_shards.Select(shard => shard.SealAsync(first, last))), run => new ByteReader(run.Value));
        var steps = new Change[last - first + 1][];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = readers is [var only] ? ChangeCodec.Read(only) : Change.Compact(Concatenated(readers));
        }

        return new StepRun(first, steps);
    }

    public override async ValueTask<long[]> CountBelowAsync(long step, long[] points)
    {
        var sums = new long[points.Length];
        foreach (var counts in await Task.WhenAll(_shards.Select(shard => shard.CountBelowAsync(step, points.AsImmutable()))))
        {
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += counts.Value[i];
            }
        }

        return sums;
    }

    public async ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit)
    {
        var marks = await grains.Node(stream.Id, TreeShape.Root).VisitAsync(VisitMessage.Of(_treeSettings ??= TreeSettings.Encode(rule, stream.NoiseKey), visit));
        return NodeMark.Decode(marks ?? []);
    }

    public async Task EraseAsync()
    {
        await OnEveryShardAsync(shard => shard.EraseAsync());
        if (stream.Choice.Calibration is NodeRule tree)
        {
            await grains.Node(stream.Id, TreeShape.Root).EraseAsync(tree.Width);
        }
    }

    private static Change[] Concatenated(ByteReader[] readers) => [.. readers.SelectMany(ChangeCodec.Read)];
}
