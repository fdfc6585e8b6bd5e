using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Events;
using ContinualDp.Grains.KeyParts;
using ContinualDp.Grains.Shards;
using ContinualDp.Grains.Tree;
using ContinualDp.Keys;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;
using Orleans.Concurrency;

namespace ContinualDp.Grains.Streams;

/// <summary>Hosts a mechanism on a stream's other grains.</summary>
internal sealed class ClusterHost(IGrainFactory grains, StreamDefinition stream) : MechanismHost(new KeyedNoise(stream.NoiseKey)), ITreeHost, IKeysHost
{
    private readonly IShardGrain[] _shards = [.. Enumerable.Range(0, stream.Kind.Spec.Shards).Select(shard => grains.GetGrain<IShardGrain>(IShardInbox.Key(stream.Id, shard)))];
    private KeyPartSettings? _keySettings;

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

    public ITree TreeOf(NodeRule rule) => new GrainTree(grains, stream.Id, TreeSettings.Encode(rule, stream.NoiseKey));

    public async ValueTask<PassedKey[][]> RankAsync(KeysKind kind, KeyRule rule, StepRun run, long[] thresholds)
    {
        var settings = _keySettings ??= new KeyPartSettings(stream.Identity, StoredJson.Write(rule), stream.NoiseKey, 0, _shards.Length);
        var parts = await Task.WhenAll(KeyParts().Select((grain, part) => grain.RankAsync(settings with { Part = part }, run.First, thresholds.AsImmutable())));
        IEnumerable<PassedKey> Passed(int step) => parts.SelectMany(tops => PassedKey.Read(new ByteReader(tops.Value[step])));
        return [.. thresholds.Select((_, step) => PassedKey.Top(Passed(step), kind.MostValues))];
    }

    public async Task EraseAsync()
    {
        await OnEveryShardAsync(shard => shard.EraseAsync());
        await Task.WhenAll(KeyParts().Select(part => part.EraseAsync()));
        if (stream.Choice.Calibration is NodeRule tree)
        {
            await grains.Node(stream.Id, TreeShape.Root).EraseAsync(tree.Width);
        }
    }

    private static Change[] Concatenated(ByteReader[] readers) => [.. readers.SelectMany(ChangeCodec.Read)];

    // There are as many parts as shards.
    private IEnumerable<IKeyPartGrain> KeyParts() =>
        Enumerable.Range(0, stream.Kind.Rule.HasKeys ? _shards.Length : 0).Select(part => grains.GetGrain<IKeyPartGrain>(IShardInbox.Key(stream.Id, part)));
}
