using ContinualDp.Predecessor;

namespace ContinualDp;

/// <summary>What a predecessor stream has learnt of an interval.</summary>
public enum TreeMark
{
    /// <summary>It holds few elements or none, and is not divided further.</summary>
    Light,

    /// <summary>It has passed the first threshold, and its halves are active. Only the method <c>paper</c> has this stage.</summary>
    Heavy,

    /// <summary>It holds an element, and its halves are active.</summary>
    Finished,
}

/// <summary>An active node of a predecessor stream's tree. Marks come from private tests, and are safe to show.</summary>
public sealed class TreeNode
{
    private TreeNode(int depth, long low, long high, TreeMark mark) => (Depth, Low, High, Mark) = (depth, low, high, mark);

    /// <summary>The node's level; 0 for the root.</summary>
    public int Depth { get; }

    /// <summary>The least value of its interval.</summary>
    public long Low { get; }

    /// <summary>The greatest value of its interval.</summary>
    public long High { get; }

    /// <summary>Its mark.</summary>
    public TreeMark Mark { get; }

    /// <summary>All active nodes, level by level, from what <see cref="PredecessorMechanism.DescribeAsync"/> gave.</summary>
    internal static IReadOnlyList<TreeNode> AllOf(Universe universe, byte[] description)
    {
        var (shape, marks) = (new TreeShape(universe.Width), NodeMark.Decode(description).ToDictionary(mark => mark.Node));
        return [.. marks.Keys.SelectMany(shape.Children).Append(TreeShape.Root).Order().Select(node => new TreeNode(
            TreeShape.Depth(node),
            universe.Low + shape.Low(node),
            universe.Low + shape.High(node),
            !marks.TryGetValue(node, out var mark) ? TreeMark.Light : mark.FinishedAt == 0 ? TreeMark.Heavy : TreeMark.Finished))];
    }
}
