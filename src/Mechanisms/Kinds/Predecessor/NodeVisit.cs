using System.Runtime.InteropServices;
using ContinualDp.Events;
using ContinualDp.Streams;

namespace ContinualDp.Predecessor;

/// <summary>Copies of a value, inserted at a step.</summary>
internal readonly record struct Element(long Value, long Copies, long Step) : IKeyed
{
    long IKeyed.Key => Value;
}

/// <summary>A run of steps on its way down the tree, with the elements of one subtree that are new to it, sorted by value.</summary>
/// <param name="First">The run's first step, or the node's own first if that is later. Older elements count from here.</param>
/// <param name="Last">The run's last step.</param>
/// <param name="Packed">The elements as plain numbers, which any serializer can send and a child can share without a copy.</param>
internal readonly record struct NodeVisit(long First, long Last, ReadOnlyMemory<long> Packed)
{
    private const int NumbersPerElement = 3;

    public ReadOnlySpan<Element> Elements => MemoryMarshal.Cast<long, Element>(Packed.Span);

    public static NodeVisit Of(StepRun run)
    {
        var packed = new long[NumbersPerElement * run.Steps.Sum(changes => changes.Length)];
        var elements = MemoryMarshal.Cast<long, Element>(packed.AsSpan());
        var at = 0;
        for (var i = 0; i < run.Steps.Length; i++)
        {
            foreach (var (value, copies) in run.Steps[i])
            {
                elements[at++] = new Element(value, copies, run.First + i);
            }
        }

        KeyOrder.Sort(elements);
        return new NodeVisit(run.First, run.Last, packed);
    }

    /// <summary>The elements after a step, each with the step at which it reaches this node.</summary>
    public List<Element> After(long step)
    {
        var later = new List<Element>(Elements.Length);
        foreach (var element in Elements)
        {
            if (Math.Max(element.Step, First) is var arrival && arrival > step)
            {
                later.Add(element with { Step = arrival });
            }
        }

        return later;
    }

    /// <summary>Adds what a node has held since before this run, as it turns heavy.</summary>
    public NodeVisit WithHandover(IEnumerable<Element> held)
    {
        var first = First;
        long[] packed = [.. MemoryMarshal.Cast<Element, long>(held.Where(element => element.Step < first).ToArray().AsSpan()), .. Packed.Span];
        KeyOrder.Sort(MemoryMarshal.Cast<long, Element>(packed.AsSpan()));
        return this with { Packed = packed };
    }

    public NodeVisit ForChild(TreeShape shape, ulong child, long parentHeavyAt)
    {
        var (start, end) = (CountBelow(shape.Low(child)), CountBelow(shape.High(child) + 1));
        return new NodeVisit(Math.Max(First, parentHeavyAt), Last, Packed[(NumbersPerElement * start)..(NumbersPerElement * end)]);
    }

    private int CountBelow(long value) => ~Elements.BinarySearch(new JustBelow(value));

    private readonly record struct JustBelow(long Value) : IComparable<Element>
    {
        public int CompareTo(Element other) => Value > other.Value ? 1 : -1;
    }
}
