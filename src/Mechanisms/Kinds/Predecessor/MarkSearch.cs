using ContinualDp.Asks;
using ContinualDp.Releases;

namespace ContinualDp.Predecessor;

/// <summary>The paper's query, on the marks of one step. It asks only active nodes, each after its parent.</summary>
/// <remarks>
/// It goes down the path to the point for as long as that is active, tries the nodes that cover the point's side, nearest first, and
/// descends into one only to find its nearest finished node. A successor is a predecessor with all offsets negated. With the spec's confidence no empty node is marked, and a live
/// node holds at most its threshold plus its margin, so a bound adds up the live nodes that meet the answer's range.
/// </remarks>
internal sealed class MarkSearch(PredecessorKind kind, NodeRule rule, long step, Func<ulong, ValueTask<NodeMark>> marks)
{
    private const int Down = 1;
    private const int Up = -1;

    private readonly TreeShape _shape = rule.Shape;

    public async ValueTask<Answer> AnswerAsync(Ask ask)
    {
        var (point, last) = (ask.First - kind.Universe.Low, rule.Width - 1);
        var below = ask.Type == AskType.Successor ? null : await FindAsync(point, Down);
        var above = ask.Type == AskType.Predecessor ? null : await FindAsync(point, Up);
        var distance = new[] { point - below, above - point }.Min();
        var reach = distance ?? last;
        var low = ask.Type == AskType.Successor ? point : point - reach;
        var high = ask.Type == AskType.Predecessor ? point : point + reach;
        var most = await MostInAsync(TreeShape.Root, low, high);
        return new Answer(ask.Type == AskType.Nearest ? distance : kind.Universe.Low + (below ?? above), long.CreateSaturating(most));
    }

    // Cases 1a and 2a: the start of the nearest finished node before the point, or nothing.
    // Cases 1b and 2b: with k heavy nodes in the cover of the gap, the start of the k-th nearest of those.
    private async ValueTask<long?> FindAsync(long point, int direction)
    {
        var limit = direction * point;
        var finished = await NearestFinishedAsync(TreeShape.Root, limit, direction);
        List<ulong> heavy = [];
        var gapStart = finished is { } node ? Ends(node, direction).End + 1 : long.MinValue;
        await CollectHeavyCoverAsync(TreeShape.Root, gapStart, limit, direction, heavy);
        var group = rule.HeavyGroup(step);
        return (heavy.Count >= group ? heavy[group - 1] : finished) is { } answer ? direction * Ends(answer, direction).Start : null;
    }

    private async ValueTask<ulong?> NearestFinishedAsync(ulong node, long limit, int direction)
    {
        var (start, end) = Ends(node, direction);
        if (start > limit || await marks(node) is not { HeavyAt: > 0 } mark)
        {
            return null;
        }

        foreach (var child in NearestFirst(node, direction))
        {
            if (await NearestFinishedAsync(child, limit, direction) is { } found)
            {
                return found;
            }
        }

        return mark.FinishedAt > 0 && end <= limit ? node : null;
    }

    private async ValueTask CollectHeavyCoverAsync(ulong node, long from, long limit, int direction, List<ulong> heavy)
    {
        var (start, end) = Ends(node, direction);
        if (start > limit || end < from || (await marks(node)).HeavyAt == 0)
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
            await CollectHeavyCoverAsync(child, from, limit, direction, heavy);
        }
    }

    private async ValueTask<Int128> MostInAsync(ulong node, long low, long high)
    {
        var overlap = Math.Min(high, _shape.High(node)) - Math.Max(low, _shape.Low(node)) + 1;
        if (overlap <= 0)
        {
            return 0;
        }

        var (mark, depth) = (await marks(node), TreeShape.Depth(node));
        var most = mark switch
        {
            { HeavyAt: 0 } => rule.MostInLight(depth, step),
            { FinishedAt: 0 } when _shape.IsLeaf(node) => rule.MostInUnfinished(depth, step),
            { FinishedAt: 0 } => Int128.Min(rule.MostInUnfinished(depth, step), await MostInChildrenAsync(node, low, high)),

            // A finished leaf can only be the answer itself, whose further copies a bound leaves out.
            _ => _shape.IsLeaf(node) ? 1 : await MostInChildrenAsync(node, low, high),
        };
        return kind.Repeats == Repeats.Ignore ? Int128.Min(most, overlap) : most;
    }

    private async ValueTask<Int128> MostInChildrenAsync(ulong node, long low, long high)
    {
        Int128 sum = 0;
        foreach (var child in _shape.Children(node))
        {
            sum += await MostInAsync(child, low, high);
        }

        return sum;
    }

    private IEnumerable<ulong> NearestFirst(ulong node, int direction) => direction == Down ? Enumerable.Reverse(_shape.Children(node)) : _shape.Children(node);

    private (long Start, long End) Ends(ulong node, int direction) => direction == Down ? (_shape.Low(node), _shape.High(node)) : (-_shape.High(node), -_shape.Low(node));
}
