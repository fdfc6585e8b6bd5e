using ContinualDp.Asks;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Testing.Audit;

/// <summary>How a measure numbers its values, what each of its sums covers, and its true answers. Written from the promises.</summary>
internal static class PlainMeasures
{
    private const int Low = 10;
    private const int High = 1010;
    private const int OffsetBits = 40;
    private const long OffsetsEach = 1_000_000_000;
    private const long SummandsEach = 1_000_000;
    private const int Groups = 16;
    private const int BucketsInAGroup = 16;

    /// <summary>That of every audited measure. Its whole values lie exactly on the product's grids.</summary>
    public static DecimalUniverse Universe { get; } = new(Low, High);

    public static bool HasQuantiles(StreamSpec spec) =>
        spec is MeasureSpec { Asks: var asks } && asks.Any(ask => ask.Type == AskType.Quantile);

    public static int Categories(MeasureSpec spec) => spec.Categories?.Count + 1 ?? 1;

    public static long KeyOf(long category, long value) => (category << OffsetBits) + (Math.Clamp(value, Low, High) - Low) * OffsetsEach;

    /// <summary>The keys of both ends of the universe, in each category.</summary>
    public static IEnumerable<long> Ends(MeasureSpec spec) =>
        Enumerable.Range(0, Categories(spec)).SelectMany(category => (long[])[KeyOf(category, Low), KeyOf(category, High)]);

    /// <summary>The columns below this hold the sums, and the others the buckets.</summary>
    public static int SumColumns(MeasureSpec spec) => 2 * Categories(spec);

    /// <summary>Turns a difference in the copies of a value into those of the columns that it lies in.</summary>
    public static IEnumerable<Difference> InColumns(MeasureSpec spec, long[] edges, Difference copies)
    {
        var (category, value) = Split(copies.Key);
        var hasSums = spec.Asks.Any(ask => ask.Type is AskType.Sum or AskType.Mean);
        yield return copies with { Key = 2 * category, Amount = copies.Amount * (hasSums ? (value - Low) * SummandsEach : 1) };
        yield return copies with { Key = 2 * category + 1, Amount = copies.Amount * (hasSums ? (High - value) * SummandsEach : 0) };
        if (edges is not null)
        {
            var bucket = Array.FindLastIndex(edges, edge => edge <= (value - Low) * OffsetsEach);
            var first = SumColumns(spec) + category * Groups * (1 + BucketsInAGroup);
            yield return copies with { Key = first + bucket / BucketsInAGroup };
            yield return copies with { Key = first + Groups + bucket };
        }
    }

    /// <summary>The true value of each series; null for a mean or quantile of nothing.</summary>
    public static decimal?[] Truth(MeasureSpec spec, IEnumerable<(long Key, long Copies)> covered)
    {
        var values = covered.OrderBy(same => same.Key).SelectMany(same => Enumerable.Repeat(Split(same.Key), (int)same.Copies))
            .ToLookup(one => one.Category, one => (decimal)one.Value);
        return [.. from category in Enumerable.Range(0, Categories(spec)) from ask in spec.Asks select Answer(ask, [.. values[category]])];
    }

    /// <summary>In millionths. An empty answer promises nothing, and any other is wrong where there is nothing to measure.</summary>
    public static Verdict Judge(decimal? truth, ReleasedValue value) => (truth, value.DecimalValue) switch
    {
        (_, null) => new(0, 0),
        (null, _) => new(1, 0),
        var (exact, given) => new((long)(1e6m * Math.Abs(exact.Value - given.Value)), (long)(1e6m * value.DecimalBound.Value)),
    };

    private static (long Category, long Value) Split(long key) => (key >> OffsetBits, Low + key % (1L << OffsetBits) / OffsetsEach);

    private static decimal? Answer(Ask ask, decimal[] sorted) => ask.Type switch
    {
        AskType.Total => sorted.Length,
        AskType.Sum => sorted.Sum(),
        _ when sorted is [] => null,
        AskType.Mean => sorted.Average(),
        _ => sorted[(int)Math.Ceiling(ask.Fraction * sorted.Length) - 1],
    };
}
