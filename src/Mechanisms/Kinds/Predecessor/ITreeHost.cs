namespace ContinualDp.Predecessor;

/// <summary>What a predecessor stream needs of its host besides what every mechanism gets: a place for its nodes.</summary>
internal interface ITreeHost
{
    /// <summary>Takes a run of steps through the stream's tree of nodes, and returns the marks that changed.</summary>
    ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit);
}
