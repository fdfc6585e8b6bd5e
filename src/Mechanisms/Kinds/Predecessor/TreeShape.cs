using System.Numerics;
using ContinualDp.Bounds;

namespace ContinualDp.Predecessor;

/// <summary>The dyadic intervals of a universe. The root is node 1, and node n has the children 2n and 2n + 1.</summary>
internal readonly struct TreeShape(long width)
{
    public const ulong Root = 1;

    /// <summary>The number of nodes that hold any one value.</summary>
    public int Levels { get; } = Integers.CeilingLog2(width) + 1;

    public static int Depth(ulong node) => BitOperations.Log2(node);

    public long Low(ulong node) => (long)(node - (1UL << Depth(node))) << Height(node);

    public long High(ulong node) => Math.Min(width, Low(node) + (1L << Height(node))) - 1;

    public bool IsLeaf(ulong node) => Height(node) == 0;

    /// <summary>A node's children, less one that would lie wholly past the universe.</summary>
    public ulong[] Children(ulong node) => IsLeaf(node) ? [] : Low(2 * node + 1) < width ? [2 * node, 2 * node + 1] : [2 * node];

    private int Height(ulong node) => Levels - 1 - Depth(node);
}
