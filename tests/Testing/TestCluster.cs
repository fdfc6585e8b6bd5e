using System.Security.Cryptography;
using ContinualDp.Grains.Streams;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Storage;
using Orleans.TestingHost;

namespace ContinualDp.Testing;

/// <summary>Silos in this process over one <see cref="TestStorage"/>, with a fake clock and a known noise key.</summary>
internal sealed class TestCluster : IAsyncDisposable
{
    private readonly FixedKeys _keys = new();
    private int _names;

    private TestCluster()
    {
    }

    public TestStorage Storage { get; } = new();

    public FakeTimeProvider Clock { get; } = new(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public InProcessTestCluster Silos { get; private set; }

    /// <summary>The noise key of the streams that are created next.</summary>
    public byte[] Key { get => _keys.Key; set => _keys.Key = value; }

    public PrivateStreams Streams => Connect(new PrivateStreamsOptions { TimeProvider = Clock });

    public static byte[] KeyOf(long seed) => SHA256.HashData(BitConverter.GetBytes(seed));

    public static async Task<TestCluster> StartAsync(short silos = 1, Action<ISiloBuilder> configure = null)
    {
        var cluster = new TestCluster();
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureClientHost(client => client.Logging.ClearProviders());
        builder.ConfigureSiloHost((_, host) => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) =>
        {
            silo.Services.AddSingleton<TimeProvider>(cluster.Clock).AddSingleton<KeySource>(cluster._keys);
            silo.Services.UseTimeProviderForBackgroundAreas(TimeProvider.System);
            silo.Services.AddKeyedSingleton<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, cluster.Storage);
            silo.Configure<ClusterMembershipOptions>(options => (options.ProbeTimeout, options.NumMissedProbesLimit) = (TimeSpan.FromSeconds(2), 2));
            silo.AddContinualDp();
            configure?.Invoke(silo);
        });
        cluster.Silos = builder.Build();
        await cluster.Silos.DeployAsync();
        return cluster;
    }

    public PrivateStreams Connect(PrivateStreamsOptions options) => Silos.Client.PrivateStreams(options);

    public string NewName() => $"stream-{Interlocked.Increment(ref _names)}";

    /// <summary>Drops every grain's memory, as a restart does.</summary>
    public Task DeactivateAllAsync() => Silos.Client.GetGrain<IManagementGrain>(0).ForceActivationCollection(TimeSpan.Zero);

    public ValueTask DisposeAsync() => Silos.DisposeAsync();

    private sealed class FixedKeys : KeySource
    {
        public byte[] Key { get; set; } = KeyOf(0);

        public override byte[] NewNoiseKey() => Key;
    }
}
