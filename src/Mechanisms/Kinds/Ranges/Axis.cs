using ContinualDp.Bounds;

namespace ContinualDp.Ranges;

/// <summary>Consecutive nodes of one level, each taken Weight times. Level 0 has a node for each point.</summary>
internal readonly record struct NodeRun(int Level, long First, int Count, int Weight);

/// <summary>A tree over points, with any number of top nodes. Each point lies in one node of each level.</summary>
/// <param name="Width">The number of points.</param>
/// <param name="Arity">A node's children.</param>
/// <param name="Levels">The number of levels.</param>
/// <param name="Subtracts">Whether a cover may take a whole node and subtract children, which halves the nodes that it needs.</param>
internal sealed record Axis(long Width, int Arity, int Levels, bool Subtracts)
{
    private const int WidestArity = 48;

    /// <summary>The paper's dyadic intervals, up to a root over all points.</summary>
    public static Axis Dyadic(long width) => new(width, 2, Integers.CeilingLog2(width) + 1, false);

    /// <summary>The shape that gives a prefix the least variance: the mean number of its nodes, times the levels squared.</summary>
    public static Axis Tuned(long width)
    {
        var (best, leastCost) = (new Axis(width, 2, 1, true), (width + 1.0) / 2);
        for (var arity = 3; arity <= WidestArity; arity++)
        {
            for (var (levels, size) = (2, (double)arity); size <= width; levels++, size *= arity)
            {
                var cost = levels * levels * (width / size / 2 + (levels - 1) * (double)(arity * arity / 4) / arity);
                (best, leastCost) = cost < leastCost ? (new Axis(width, arity, levels, true), cost) : (best, leastCost);
            }
        }

        return best;
    }

    /// <summary>More than the index of any node on any level. Subtraction can reach nodes past the last point, which are empty.</summary>
    public long NodesOn(int level)
    {
        var nodes = Width;
        for (; level > 0; level--)
        {
            nodes /= Arity;
        }

        return nodes + 2 * Arity + 2;
    }

    /// <summary>No cover has more nodes than this: each end takes the most on every level below the top.</summary>
    public long MostInCover()
    {
        var (tops, perEnd) = (Width, Subtracts ? Arity / 2 : Arity - 1);
        for (var level = 1; level < Levels; level++)
        {
            tops = (tops + (Subtracts ? Arity / 2 : 0)) / Arity;
        }

        return tops + 2L * perEnd * (Levels - 1);
    }

    /// <summary>Nodes whose weighted sum is exactly the points from <paramref name="start"/> up to, but not including, <paramref name="end"/>.</summary>
    public List<NodeRun> Cover(long start, long end)
    {
        List<NodeRun> runs = new(2 * Levels);
        for (var level = 0; start != end; level++)
        {
            // Each end moves to a boundary of the level above; this level makes up the difference.
            var (upperStart, upperEnd) = Subtracts
                ? ((start + Arity / 2) / Arity, (end + Arity / 2) / Arity)
                : ((start + Arity - 1) / Arity, end / Arity);
            if (level == Levels - 1 || upperStart >= upperEnd)
            {
                AddRun(runs, level, start, end);
                break;
            }

            AddRun(runs, level, start, upperStart * Arity);
            AddRun(runs, level, upperEnd * Arity, end);
            (start, end) = (upperStart, upperEnd);
        }

        return runs;
    }

    private static void AddRun(List<NodeRun> runs, int level, long from, long to)
    {
        if (from != to)
        {
            runs.Add(new NodeRun(level, Math.Min(from, to), (int)Math.Abs(to - from), Math.Sign(to - from)));
        }
    }
}
