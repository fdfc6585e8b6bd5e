using ContinualDp.Folding;
using ContinualDp.Noise;

namespace ContinualDp.Streams;

/// <summary>Hosts a mechanism in this process, one step at a time. Nothing here waits.</summary>
internal sealed class LocalHost(NoiseSource noise) : MechanismHost(noise)
{
    public SortedCounts Values { get; } = new();

    public static T Result<T>(ValueTask<T> task) =>
        task.IsCompleted ? task.Result : throw new InvalidOperationException("A mechanism waited although its host never does.");

    public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => new(Array.ConvertAll(points, Values.CountBelow));
}
