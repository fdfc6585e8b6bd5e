using ContinualDp.Binary;
using ContinualDp.Noise;
using ContinualDp.Thresholds;

namespace ContinualDp.Predecessor;

/// <summary>The steps at which a node turned heavy and finished; 0 for not yet. Marks are private outputs, and so public.</summary>
internal readonly record struct NodeMark(ulong Node, long HeavyAt, long FinishedAt)
{
    /// <summary>Encoded lists can be joined end to end.</summary>
    public static byte[] Encode(IEnumerable<NodeMark> marks) => ByteWriter.Bytes(writer => writer.Numbers([.. marks.SelectMany(mark => (long[])[(long)mark.Node, mark.HeavyAt, mark.FinishedAt])]));

    public static List<NodeMark> Decode(byte[] bytes)
    {
        List<NodeMark> marks = [];
        for (var reader = new ByteReader(bytes); !reader.AtEnd;)
        {
            marks.Add(new NodeMark((ulong)reader.Number(), reader.Number(), reader.Number()));
        }

        return marks;
    }

    public NodeMark AsOf(long step) => new(Node, HeavyAt <= step ? HeavyAt : 0, FinishedAt <= step ? FinishedAt : 0);
}

/// <summary>One active node's count and tests. A visit may be repeated, or repeated with more steps, and gives the same marks.</summary>
internal sealed class NodeState(ulong node)
{
    private const int FinishedLane = 0;
    private const int HeavyLane = 1;

    private long _count;
    private Int128? _finishedNoise;

    public NodeMark Mark { get; private set; } = new(node, 0, 0);

    public long TestedThrough { get; private set; }

    /// <summary>Tests the node at each step of the visit that it has not seen. False if its count and marks stay as they were.</summary>
    public bool Test(NodeRule rule, NoiseSource noise, NodeVisit visit)
    {
        var (countBefore, markBefore, from) = (_count, Mark, Math.Max(visit.First, TestedThrough + 1));
        if (Mark.FinishedAt == 0 && from <= visit.Last)
        {
            Span<long> arrivals = stackalloc long[(int)(visit.Last - visit.First + 1)];
            foreach (var element in visit.Elements)
            {
                arrivals[(int)Math.Max(0, element.Step - visit.First)] += element.Copies;
            }

            var countNoise = CountNoise(rule, noise);
            for (var step = from; step <= visit.Last && Mark.FinishedAt == 0; step++)
            {
                _count += arrivals[(int)(step - visit.First)];
                TestAt(rule, noise, step, _count + countNoise);
            }
        }

        TestedThrough = Math.Max(TestedThrough, visit.Last);
        return (countBefore, markBefore) != (_count, Mark);
    }

    /// <summary>Whether the node must keep its elements, to hand them to its children later.</summary>
    public bool Holds(NodeRule rule) => Mark.HeavyAt == 0 && rule.TestedChildren(node).Length > 0;

    /// <summary>The first of so many further steps at which a test will fire if no element comes, or else the step after them.</summary>
    /// <remarks>The draws are those that the tests will meet, so sleeping until then changes no mark. The result is as secret as they are.</remarks>
    public long LookAhead(NodeRule rule, NoiseSource noise, int steps)
    {
        if (Mark.FinishedAt > 0)
        {
            return long.MaxValue;
        }

        var (depth, count, first) = (TreeShape.Depth(node), _count + CountNoise(rule, noise), TestedThrough + 1);
        var due = rule.Test.FirstFiring(
            noise, new TestAddress(node, Lane: FinishedLane), first, first + steps, step => count - rule.FinishedThreshold(depth, step));
        return rule.Paper is null || Mark.HeavyAt > 0
            ? due
            : rule.Test.FirstFiring(noise, new TestAddress(node, Lane: HeavyLane), first, due, step => count - rule.HeavyThreshold(depth, step));
    }

    public void Save(ByteWriter writer) => writer.Numbers([_count, TestedThrough, Mark.HeavyAt, Mark.FinishedAt]);

    public void Load(ByteReader reader) => (_count, TestedThrough, Mark) = (reader.Number(), reader.Number(), new NodeMark(node, reader.Number(), reader.Number()));

    private Int128 CountNoise(NodeRule rule, NoiseSource noise) =>
        rule.Paper is { } paper ? noise.Draw(NoiseLaw.Laplace(paper.CountScale), new NoiseAddress(NoisePurpose.Estimate, node, 0)) : 0;

    private void TestAt(NodeRule rule, NoiseSource noise, long step, Int128 count)
    {
        var depth = TreeShape.Depth(node);
        var finishes = rule.Test.Fires(noise, new TestAddress(node, Lane: FinishedLane), step, count - rule.FinishedThreshold(depth, step), ref _finishedNoise);
        var turnsHeavy = Mark.HeavyAt == 0
            && (finishes || (rule.Paper is not null && rule.Test.Fires(noise, new TestAddress(node, Lane: HeavyLane), step, count - rule.HeavyThreshold(depth, step))));
        Mark = new NodeMark(node, turnsHeavy ? step : Mark.HeavyAt, finishes ? step : 0);
    }
}
