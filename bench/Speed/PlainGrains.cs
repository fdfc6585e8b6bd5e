using ContinualDp.Binary;
using ContinualDp.Grains.Storage;
using Orleans.Concurrency;
using Orleans.Placement;

namespace ContinualDp.Bench.Speed;

/// <summary>The baselines: what the same work costs with no privacy and no protection against repeats.</summary>
internal interface IPlainGrain : IGrainWithIntegerKey
{
    Task NothingAsync();

    Task AddAndStoreAsync(Immutable<int[]> categories);

    /// <summary>Visits the first so many nodes of a binary tree in which this grain's key is a node.</summary>
    Task WalkAsync(int nodes);

    /// <summary>Makes an empty call to each of these grains in turn.</summary>
    Task CallEachAsync(long[] keys);
}

[PreferLocalPlacement]
internal sealed class PlainGrain(RecordStore store) : Grain, IPlainGrain
{
    private long[] _counts;
    private IPlainGrain[] _children;
    private string _etag;

    public Task NothingAsync() => Task.CompletedTask;

    public async Task AddAndStoreAsync(Immutable<int[]> categories)
    {
        _counts ??= new long[ClientSpeed.Categories];
        Array.ForEach(categories.Value, category => _counts[category]++);
        _etag = await store.WriteAsync($"plain{this.GetPrimaryKeyLong()}", ByteWriter.Bytes(writer => writer.Numbers(_counts)), _etag);
    }

    public Task WalkAsync(int nodes)
    {
        var key = this.GetPrimaryKeyLong();
        _children ??= [.. ((long[])[2 * key, 2 * key + 1]).Where(child => child <= nodes).Select(child => GrainFactory.GetGrain<IPlainGrain>(child))];
        return Task.WhenAll(Array.ConvertAll(_children, child => child.WalkAsync(nodes)));
    }

    public async Task CallEachAsync(long[] keys)
    {
        foreach (var key in keys)
        {
            await GrainFactory.GetGrain<IPlainGrain>(key).NothingAsync();
        }
    }
}
