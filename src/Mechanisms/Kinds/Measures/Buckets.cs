using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Events;
using ContinualDp.Releases;

namespace ContinualDp.Measures;

/// <summary>Gives quantiles from the private counts of 256 buckets and of their 16 groups.</summary>
/// <remarks>
/// The buckets of a group are shifted equally until they add up to it. Each count below an edge, and each count above one, is then
/// within a bound in ranks. So is any mix of the two, which is what a quantile compares. The estimate uses the counts made monotone,
/// so quantiles never cross. The bound is the distance to the furthest edge that the bound in ranks allows.
/// </remarks>
internal sealed class Buckets
{
    public const int Count = Arity * Arity;
    public const int Columns = Arity + Count;

    private const int Arity = 16;
    private const int BoundsEach = 2 * Count + 1;

    private readonly MeasureKind _kind;
    private readonly long[] _edges;
    private readonly double _error;
    private readonly double _rankBound;
    private readonly double _countBound;

    // Of the category at hand: the count below each edge, and the same made monotone.
    private readonly double[] _below = new double[Count + 1];
    private readonly Monotone _monotone = new(Count - 1);

    public Buckets(MeasureKind kind, long[] edges, double standardError, Reach reach)
    {
        (_kind, _edges, _error) = (kind, edges, standardError);
        _countBound = (double)reach(error => new NoiseSum().Add(error, Arity, 1), BoundsEach);

        // An edge inside a group takes that group in part, and its buckets by the share on their other side. Both sides are alike.
        NoiseSum Inside(NoiseSum error, double before) =>
            new NoiseSum().Add(error, Arity, 1).Add(error, before, 1 - before / Arity).Add(error, Arity - before, before / Arity);
        _rankBound = Enumerable.Range(1, Arity / 2).Max(before => (double)reach(error => Inside(error, before), BoundsEach));
    }

    public decimal CountBound => (decimal)_countBound;

    /// <summary>About the standard error of a median, in ranks.</summary>
    public double RankError => _error * Math.Sqrt(Arity / 4.0 + Arity / 6.0);

    public static long[] EdgesOf(MeasureKind kind)
    {
        var (grid, universe) = (kind.Grid, kind.Grid.Universe);
        long Edge(int bucket) => kind.Spacing == Spacing.Linear
            ? grid.Width * bucket / Count
            : grid.OffsetOf(universe.Low * (decimal)Math.Pow((double)(universe.High / universe.Low), (double)bucket / Count));
        return [.. Enumerable.Range(0, Count).Select(Edge), grid.Width + 1];
    }

    public static List<Change> ChangesOf(long[] edges, ReadOnlySpan<Change> values)
    {
        var changes = new List<Change>(2 * values.Length);
        foreach (var (key, copies) in values)
        {
            var (group, offset) = MeasureKind.Split(key);
            var bucket = BucketOf(edges, offset);
            changes.Add(new Change((long)Columns * group + bucket / Arity, copies));
            changes.Add(new Change((long)Columns * group + Arity + bucket, copies));
        }

        return changes;
    }

    /// <summary>Takes one category's private counts, for the answers that follow.</summary>
    public void Load(ReadOnlySpan<long> counts)
    {
        double below = 0;
        for (var group = 0; group < Arity; group++)
        {
            var buckets = counts.Slice(Arity * (group + 1), Arity);
            double missing = counts[group];
            foreach (var count in buckets)
            {
                missing -= count;
            }

            for (var i = 0; i < Arity; i++)
            {
                _below[Arity * group + i + 1] = below += buckets[i] + missing / Arity;
            }
        }

        if (below > _countBound)
        {
            _monotone.Fit(_below.AsSpan(1, Count - 1), below);
        }
    }

    public Answer Answer(Ask ask)
    {
        var total = _below[Count];
        return ask.Type == AskType.Total ? Releases.Answer.Rounded(decimal.CreateSaturating(total), CountBound, 0, _error * Math.Sqrt(Arity))
            : total > _countBound ? Quantile((double)ask.Fraction * total)
            : default;
    }

    // Bisection without branches, which values would make unpredictable.
    private static int BucketOf(long[] edges, long offset)
    {
        var bucket = 0;
        for (var half = Count / 2; half > 0; half >>= 1)
        {
            bucket += half & ~(int)((offset - edges[bucket + half]) >> 63);
        }

        return bucket;
    }

    private Answer Quantile(double rank)
    {
        var (bucket, before, after) = _monotone.Below(rank);
        var (lowest, highest) = (Count - 1, 1);

        // Fewer values than the rank surely lie below the one edge, and no fewer below the other.
        while (lowest > 0 && _below[lowest] >= rank - _rankBound)
        {
            lowest--;
        }

        while (highest < Count && _below[highest] < rank + _rankBound)
        {
            highest++;
        }

        var value = Within(bucket, (rank - before) / (after - before));
        var bound = Math.Max(value - ValueAt(lowest), ValueAt(highest) - value) + _kind.Grid.Distance(1);
        return Releases.Answer.Rounded(value, Math.Abs(bound), DecimalsAt(value));
    }

    private decimal ValueAt(int edge) => _kind.Grid.ValueAt(Math.Min(_edges[edge], _kind.Grid.Width));

    private decimal Within(int bucket, double share)
    {
        var (low, high) = (ValueAt(bucket), ValueAt(bucket + 1));
        share = share >= 0 ? Math.Min(share, 1) : 0;
        return _kind.Spacing == Spacing.Linear
            ? low + (high - low) * (decimal)share
            : Math.Clamp(low * (decimal)Math.Pow((double)(high / low), share), low, high);
    }

    // About a hundredth of a bucket. It depends on the value alone, so that rounding keeps quantiles in order.
    private int DecimalsAt(decimal value)
    {
        var first = ValueAt(1) - ValueAt(0);
        var finest = 2 - (int)Math.Floor(Math.Log10((double)first));
        return _kind.Spacing == Spacing.Linear ? finest : finest - (Magnitude(value) - Magnitude(ValueAt(0)));
    }

    private static int Magnitude(decimal value) => (int)Math.Floor(Math.Log10((double)value));
}
