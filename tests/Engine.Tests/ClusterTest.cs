using ContinualDp.Testing;

namespace ContinualDp.Engine.Tests;

public sealed class ClusterFixture : IAsyncLifetime
{
    internal TestCluster Cluster { get; private set; }

    public async Task InitializeAsync() => Cluster = await TestCluster.StartAsync();

    public async Task DisposeAsync() => await Cluster.DisposeAsync();
}

/// <summary>Tests that share one silo. At epsilon 1000 a small stream's noise is zero, so values can be compared with true counts.</summary>
public abstract class ClusterTest : IClassFixture<ClusterFixture>
{
    protected ClusterTest(ClusterFixture fixture)
    {
        Cluster = fixture.Cluster;
        Cluster.Storage.Fate = _ => new(WriteFate.Succeeds);
    }

    protected static PrivacyBudget Noiseless { get; } = new(1000m);

    protected static CounterSpec Counter { get; } = new() { Privacy = Noiseless };

    private protected TestCluster Cluster { get; }

    protected PrivateStreams Streams => Cluster.Streams;

    protected static async Task<ContinualDpException> RefusedAsync(ErrorReason reason, Func<Task> call)
    {
        var error = await Assert.ThrowsAsync<ContinualDpException>(call);
        Assert.True(reason == error.Reason, $"{error.Reason}: {error.Message}");
        return error;
    }

    protected static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!await condition())
        {
            await Task.Delay(10, patience.Token);
        }
    }

    protected static async Task WriteAsync<TEvent>(PrivateStream<TEvent> stream, params IEnumerable<TEvent> events)
    {
        await using var writer = stream.CreateWriter();
        foreach (var item in events)
        {
            await writer.WriteAsync(item);
        }
    }

    protected static Task CountAsync(PrivateStream<CountEvent> stream, int events) => WriteAsync(stream, new CountEvent[events]);

    protected static long?[] Values(Release release) => release.Numbers();

    protected static async Task<long?[]> CountsAsync(PrivateStream stream) => await stream.GetHistoryAsync().Select(release => release.Values[0].Value).ToArrayAsync();

    protected Task<PrivateStream<TEvent>> CreateAsync<TEvent>(StreamSpec<TEvent> spec) => Streams.CreateAsync(Cluster.NewName(), spec);

    /// <summary>A handle that gives up soon.</summary>
    protected Task<PrivateStream<TEvent>> ImpatientAsync<TEvent>(PrivateStream<TEvent> stream) =>
        Cluster.Connect(new PrivateStreamsOptions { RetryFor = TimeSpan.FromMilliseconds(300), TimeProvider = Cluster.Clock }).OpenAsync<TEvent>(stream.Name);
}
