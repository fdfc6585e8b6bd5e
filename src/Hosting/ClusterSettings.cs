using Orleans.Configuration;

namespace ContinualDp.Hosting;

/// <summary>What cdp-silo and its clients agree on.</summary>
internal static class ClusterSettings
{
    /// <summary>The cluster id and the service id. Keys in Redis begin with it, so it can never change.</summary>
    public const string Id = "continualdp";

    public static void Identify(ClusterOptions options) => (options.ClusterId, options.ServiceId) = (Id, Id);

    /// <summary>Finds a dead silo in seconds. One that is wrongly taken for dead stops, and ETags keep it from doing harm until then.</summary>
    public static void DetectFailuresQuickly(ClusterMembershipOptions options)
    {
        options.ProbeTimeout = TimeSpan.FromSeconds(1);
        options.NumMissedProbesLimit = 3;

        // After all silos have died, a new one waits until the entries that they left look stale.
        options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(3);
        options.TableRefreshTimeout = TimeSpan.FromSeconds(5);
    }
}
