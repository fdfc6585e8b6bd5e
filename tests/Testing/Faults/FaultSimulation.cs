using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace ContinualDp.Testing.Faults;

/// <summary>Runs seeded schedules of writes, steps and reads under faults, and compares them with a fault-free local stream.</summary>
/// <remarks>
/// Two clusters that know nothing of each other share one storage, and a schedule uses both. So every grain has a
/// second activation, which is stale as soon as the first writes. A seed fixes the events, calls and faults; the
/// interleaving of calls is left to the machine.
/// </remarks>
internal sealed class FaultSimulation(FaultInjector faults, TestCluster main, TestCluster twin) : IAsyncDisposable
{
    private const int SchedulesAtOnce = 12;

    public FaultInjector Faults => faults;

    public static async Task<FaultSimulation> StartAsync()
    {
        var (faults, storage) = (new FaultInjector(), new TestStorage());
        storage.Fate = faults.DecideWriteAsync;
        void Configure(ISiloBuilder silo) => silo
            .Configure<SiloMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
            .Services.AddSingleton<IIncomingGrainCallFilter>(faults);
        return new(faults, await TestCluster.StartAsync(2, Configure, storage), await TestCluster.StartAsync(1, Configure, storage));
    }

    public Task RunAsync(IEnumerable<int> seeds) =>
        Parallel.ForEachAsync(seeds, new ParallelOptions { MaxDegreeOfParallelism = SchedulesAtOnce }, async (seed, _) => await RunAsync(seed, () => Task.CompletedTask));

    /// <summary>Runs a schedule in the middle of which a silo is killed, and then replaces that silo.</summary>
    public async Task RunWithSiloKilledAsync(int seed)
    {
        await RunAsync(seed, async () =>
        {
            await Task.Delay(new Random(seed).Next(8));
            await main.Silos.KillSiloAsync(main.Silos.GetActiveSilos().ElementAt(seed % 2));
        });
        await main.Silos.StartAdditionalSiloAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await main.DisposeAsync();
        await twin.DisposeAsync();
    }

    private async Task RunAsync(int seed, Func<Task> midway)
    {
        var options = new PrivateStreamsOptions { RetryFor = TimeSpan.FromMinutes(3) };
        var workload = Workloads.For(seed);
        TestCluster.UseKey(seed);
        faults.Begin(seed);
        try
        {
            await workload.RunAsync(seed, [main.Connect(options), twin.Connect(options)], midway);
        }
        catch (Exception error)
        {
            throw new InvalidOperationException($"Schedule {seed} failed on {Binary.StoredJson.Write(workload.Spec)}", error);
        }
        finally
        {
            faults.End(seed);
        }
    }
}
