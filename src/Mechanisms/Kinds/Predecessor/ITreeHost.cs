namespace ContinualDp.Predecessor;

/// <summary>What a node tells the coordinator.</summary>
/// <param name="Mark">Its marks as of the step that was asked about.</param>
/// <param name="LeftKnown">For the host to tell whether the left child's memory is current. It is as secret as the data.</param>
/// <param name="RightKnown">The same for the right child.</param>
internal readonly record struct NodeReport(NodeMark Mark, long LeftKnown = 0, long RightKnown = 0);

/// <summary>The nodes of one stream, wherever they run.</summary>
internal interface ITree
{
    /// <summary>Takes a run of steps through the nodes.</summary>
    ValueTask VisitAsync(NodeVisit visit);

    /// <summary>Asks an active node about a step that has been visited. It may be called during a later visit.</summary>
    /// <param name="node">The node.</param>
    /// <param name="step">The step.</param>
    /// <param name="known">What its parent reported for it; the step, for the root.</param>
    ValueTask<NodeReport> AskAsync(ulong node, long step, long known);

    /// <summary>The marks of all nodes that are heavy as of such a step, encoded.</summary>
    ValueTask<byte[]> CollectAsync(long step);
}

/// <summary>What a predecessor stream needs of its host besides what every mechanism gets: a place for its nodes.</summary>
internal interface ITreeHost
{
    ITree TreeOf(NodeRule rule);
}
