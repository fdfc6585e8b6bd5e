using ContinualDp.Folding;
using ContinualDp.Noise;
using ContinualDp.Predecessor;

namespace ContinualDp.Streams;

/// <summary>Hosts a mechanism in this process, one step at a time. Nothing here waits.</summary>
internal sealed class LocalHost(NoiseSource noise) : MechanismHost(noise)
{
    private readonly LocalNode _root = new(TreeShape.Root);

    public SortedCounts Values { get; } = new();

    public static T Result<T>(ValueTask<T> task) =>
        task.IsCompleted ? task.Result : throw new InvalidOperationException("A mechanism waited although its host never does.");

    public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => new(Array.ConvertAll(points, Values.CountBelow));

    public override ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit)
    {
        List<NodeMark> marks = [];
        _root.Visit(rule, Noise, visit, marks);
        return new(marks);
    }
}
