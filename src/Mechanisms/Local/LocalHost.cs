using ContinualDp.Folding;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;

namespace ContinualDp.Local;

/// <summary>Hosts a mechanism in this process, one step at a time. Nothing here waits.</summary>
internal sealed class LocalHost(NoiseSource noise) : MechanismHost(noise), ITreeHost
{
    private readonly LocalNode _root = new(TreeShape.Root);

    public SortedCounts Values { get; } = new();

    public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => new(Array.ConvertAll(points, Values.CountBelow));

    public ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit)
    {
        List<NodeMark> marks = [];
        _root.Visit(rule, Noise, visit, marks);
        return new(marks);
    }
}
