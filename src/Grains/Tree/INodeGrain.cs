using ContinualDp.Predecessor;

namespace ContinualDp.Grains.Tree;

/// <summary>An active node of a predecessor tree. Its messages hold exact data, so clients are refused. Every call is safe to repeat.</summary>
[Alias("cdp.node")]
internal interface INodeGrain : IGrainWithGuidCompoundKey
{
    /// <summary>Takes a run of steps through this subtree, and returns the marks that changed in it; null if none did.</summary>
    [Alias("visit")]
    ValueTask<byte[]?> VisitAsync(VisitMessage visit);

    [Alias("erase")]
    Task EraseAsync(long width);
}

/// <summary>A node near the root. These are spread over the silos.</summary>
[Alias("cdp.top-node")]
internal interface ITopNodeGrain : INodeGrain;

/// <summary>A deeper node. It starts on its parent's silo, so that subtrees stay together.</summary>
[Alias("cdp.inner-node")]
internal interface IInnerNodeGrain : INodeGrain;

/// <param name="Settings">The stored form of <see cref="TreeSettings"/>. It travels with each visit, so no node stores the key.</param>
/// <param name="First">See <see cref="NodeVisit"/>.</param>
/// <param name="Last">See <see cref="NodeVisit"/>.</param>
/// <param name="Packed">See <see cref="NodeVisit"/>.</param>
[GenerateSerializer, Immutable, Alias("cdp.visit")]
internal sealed record VisitMessage(byte[] Settings, long First, long Last, ReadOnlyMemory<long> Packed)
{
    public static VisitMessage Of(byte[] settings, NodeVisit visit) => new(settings, visit.First, visit.Last, visit.Packed);
}

internal static class NodeGrains
{
    private const int DeepestTopNode = 6;

    public static INodeGrain Node(this IGrainFactory grains, Guid stream, ulong node) => TreeShape.Depth(node) <= DeepestTopNode
        ? grains.GetGrain<ITopNodeGrain>(stream, $"{node:x}")
        : grains.GetGrain<IInnerNodeGrain>(stream, $"{node:x}");
}
