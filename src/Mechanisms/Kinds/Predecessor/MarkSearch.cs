using ContinualDp.Asks;
using ContinualDp.Releases;

namespace ContinualDp.Predecessor;

/// <summary>The paper's query, on the marks of one step. It looks only at active nodes.</summary>
/// <remarks>
/// A successor is a predecessor with all offsets negated. With the spec's confidence no empty node is marked, and a live
/// node holds at most its threshold plus its margin, so a bound adds up the live nodes that meet the answer's range.
/// </remarks>
internal sealed class MarkSearch(PredecessorKind kind, NodeRule rule, long step, Func<ulong, NodeMark> marks)
{
    private const int Down = 1;
    private const int Up = -1;

    private readonly TreeShape _shape = rule.Shape;

    public Answer Answer(Ask ask)
    {
        var (point, last) = (ask.First - kind.Universe.Low, rule.Width - 1);
        var below = ask.Type == AskType.Successor ? null : Find(point, Down);
        var above = ask.Type == AskType.Predecessor ? null : Find(point, Up);
        var distance = new[] { point - below, above - point }.Min();
        var reach = distance ?? last;
        var most = MostIn(TreeShape.Root, ask.Type == AskType.Successor ? point : point - reach, ask.Type == AskType.Predecessor ? point : point + reach);
        return new Answer(ask.Type == AskType.Nearest ? distance : kind.Universe.Low + (below ?? above), long.CreateSaturating(most));
    }

    // Cases 1a and 2a: the start of the nearest finished node before the point, or nothing.
    // Cases 1b and 2b: with k heavy nodes in the cover of the gap, the start of the k-th nearest of those.
    private long? Find(long point, int direction)
    {
        var limit = direction * point;
        var finished = NearestFinished(TreeShape.Root, limit, direction);
        List<ulong> heavy = [];
        CollectHeavyCover(TreeShape.Root, finished is { } node ? Ends(node, direction).End + 1 : long.MinValue, limit, direction, heavy);
        var group = rule.HeavyGroup(step);
        return (heavy.Count >= group ? heavy[group - 1] : finished) is { } answer ? direction * Ends(answer, direction).Start : null;
    }

    private ulong? NearestFinished(ulong node, long limit, int direction)
    {
        var (mark, (start, end)) = (marks(node), Ends(node, direction));
        if (mark.HeavyAt == 0 || start > limit)
        {
            return null;
        }

        foreach (var child in NearestFirst(node, direction))
        {
            if (NearestFinished(child, limit, direction) is { } found)
            {
                return found;
            }
        }

        return mark.FinishedAt > 0 && end <= limit ? node : null;
    }

    private void CollectHeavyCover(ulong node, long from, long limit, int direction, List<ulong> heavy)
    {
        var (start, end) = Ends(node, direction);
        if (marks(node).HeavyAt == 0 || start > limit || end < from)
        {
            return;
        }

        if (start >= from && end <= limit)
        {
            heavy.Add(node);
            return;
        }

        foreach (var child in NearestFirst(node, direction))
        {
            CollectHeavyCover(child, from, limit, direction, heavy);
        }
    }

    private Int128 MostIn(ulong node, long low, long high)
    {
        var overlap = Math.Min(high, _shape.High(node)) - Math.Max(low, _shape.Low(node)) + 1;
        if (overlap <= 0)
        {
            return 0;
        }

        var (mark, depth) = (marks(node), TreeShape.Depth(node));
        var most = mark switch
        {
            { HeavyAt: 0 } => rule.MostInLight(depth, step),
            { FinishedAt: 0 } when _shape.IsLeaf(node) => rule.MostInUnfinished(depth, step),
            { FinishedAt: 0 } => Int128.Min(rule.MostInUnfinished(depth, step), MostInChildren(node, low, high)),

            // A finished leaf can only be the answer itself, whose further copies a bound leaves out.
            _ => _shape.IsLeaf(node) ? 1 : MostInChildren(node, low, high),
        };
        return kind.Repeats == Repeats.Ignore ? Int128.Min(most, overlap) : most;
    }

    private Int128 MostInChildren(ulong node, long low, long high) => _shape.Children(node).Aggregate(Int128.Zero, (sum, child) => sum + MostIn(child, low, high));

    private IEnumerable<ulong> NearestFirst(ulong node, int direction) => direction == Down ? Enumerable.Reverse(_shape.Children(node)) : _shape.Children(node);

    private (long Start, long End) Ends(ulong node, int direction) => direction == Down ? (_shape.Low(node), _shape.High(node)) : (-_shape.High(node), -_shape.Low(node));
}
