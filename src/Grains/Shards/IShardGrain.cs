using Orleans.Concurrency;

namespace ContinualDp.Grains.Shards;

/// <summary>The side of a shard that its stream sees. It returns exact data, so clients are refused. Every call is safe to repeat.</summary>
[Alias("cdp.shard")]
internal interface IShardGrain : IGrainWithStringKey
{
    [Alias("start")]
    Task StartAsync(Immutable<byte[]> settings);

    /// <summary>Fixes the events of these steps for good and returns their effective changes. All earlier steps must be published.</summary>
    [Alias("seal")]
    Task<Immutable<byte[]>> SealAsync(long first, long last);

    /// <summary>Drops the events of published steps.</summary>
    [Alias("forget")]
    Task ForgetAsync(long through);

    /// <summary>For each point, the copies of kept values below it at the end of a step that is sealed, or the last one forgotten.</summary>
    [Alias("count")]
    Task<Immutable<long[]>> CountBelowAsync(long step, Immutable<long[]> points);

    /// <summary>A page of the changes that sealed steps make to one part of the open keys.</summary>
    [Alias("keys")]
    Task<KeyPage> ReadKeysAsync(KeyRequest request);

    /// <summary>Refuses all later writes.</summary>
    [Alias("close")]
    Task CloseAsync();

    [Alias("erase")]
    Task EraseAsync();
}
