using ContinualDp.Asks;
using ContinualDp.Noise;

namespace ContinualDp.Streams;

/// <summary>What a mechanism gets from the place where it runs: its noise, and the exact data that is too large for it to hold.</summary>
internal abstract class MechanismHost(NoiseSource noise)
{
    public NoiseSource Noise { get; } = noise;

    public CustomQueries Queries { get; init; } = CustomQueries.None;

    /// <summary>For each point, the copies of kept values below it at the end of a sealed step.</summary>
    public abstract ValueTask<long[]> CountBelowAsync(long step, long[] points);
}
