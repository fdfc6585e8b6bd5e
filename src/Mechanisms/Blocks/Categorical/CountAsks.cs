using System.Globalization;
using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Checks;
using ContinualDp.Releases;

namespace ContinualDp.Categorical;

/// <summary>Evaluates asks on the counts of the declared categories.</summary>
/// <remarks>
/// Every built-in value is one count or the count of some rank. So it is monotone, and moves by no more than the largest move of
/// any count: the sensitivity that the partitioning methods need, and the reason why it inherits the counts' bound.
/// </remarks>
internal sealed class CountAsks
{
    private readonly Categories _categories;
    private readonly (Ask Ask, int First, int Count)[] _asks;

    public CountAsks(IReadOnlyList<Ask> asks, Categories categories, bool allowsCustom)
    {
        _categories = categories;
        _asks = [.. asks.Select(ask => Places(ask, allowsCustom))];
        Limits.Require(_asks.Sum(ask => (long)ask.Count), 1, 10 * Limits.Categories, "The number of values that the asks give", "Asks");
        Series = [.. _asks.SelectMany(ask => ask.Ask.Type switch
        {
            AskType.Histogram => categories.Names,
            AskType.Top or AskType.Leaders => Enumerable.Range(1, ask.Count).Select(rank => string.Create(CultureInfo.InvariantCulture, $"{ask.Ask.Type.Name()}:{rank}")),
            _ => [ask.Ask.ToString()],
        })];
        TracksEveryCount = asks.Any(ask => ask.Type is AskType.Histogram or AskType.Leaders);
        TrackedCount = TracksEveryCount ? categories.Count + CustomNames.Count() : Series.Count;
    }

    public IReadOnlyList<string> Series { get; }

    public IEnumerable<string> CustomNames => _asks.Select(ask => ask.Ask.Name).OfType<string>();

    /// <summary>The number of values that <see cref="Tracked"/> gives: the paper's k.</summary>
    public int TrackedCount { get; }

    // Naming a leader needs every count to be current, and then so is the count of every rank.
    private bool TracksEveryCount { get; }

    /// <summary>The largest bound that <see cref="Answer"/> gives, which is a leader's where there is one.</summary>
    public long LargestBound(long noiseBound, Int128 growth) =>
        long.CreateSaturating(growth + (Int128)noiseBound * (_asks.Any(ask => ask.Ask.Type == AskType.Leaders) ? 2 : 1));

    /// <summary>The value of each series.</summary>
    public long[] Values(long[] counts, CustomQueries custom)
    {
        var values = new long[Series.Count];
        long[]? ranked = null;
        var at = 0;
        foreach (var (ask, first, count) in _asks)
        {
            ReadOnlySpan<long> part = ask.Type switch
            {
                AskType.Custom => [custom.Find(ask.Name!)(counts)],
                AskType.Histogram => counts,
                _ => (ranked ??= Descending(counts)).AsSpan(first, count),
            };
            part.CopyTo(values.AsSpan(at));
            at += count;
        }

        return values;
    }

    /// <summary>The queries whose growth a partitioning method must watch.</summary>
    public long[] Tracked(long[] counts, CustomQueries custom) =>
        TracksEveryCount ? [.. counts, .. CustomNames.Select(name => custom.Find(name)(counts))] : Values(counts, custom);

    /// <summary>The answers on noisy counts.</summary>
    /// <param name="counts">Counts that were within <paramref name="noiseBound"/> of the truth when they were published.</param>
    /// <param name="custom">The registered queries.</param>
    /// <param name="noiseBound">The bound of each count.</param>
    /// <param name="growth">How much each tracked query may have grown since.</param>
    /// <param name="standardError">That of a single count, where it applies.</param>
    public Answers Answer(long[] counts, CustomQueries custom, long noiseBound, long growth = 0, double? standardError = null)
    {
        var (values, bound) = (Values(counts, custom), long.CreateSaturating((Int128)noiseBound + growth));
        if (!TracksEveryCount)
        {
            return Answers.Of(values, bound);
        }

        // A leader's true count can be under its noisy one, as well as a rival's over.
        var (answers, leaderBound) = (new List<Answer>(values.Length), long.CreateSaturating((Int128)bound + noiseBound));
        string[]? leaders = null;
        foreach (var (ask, _, count) in _asks)
        {
            for (var rank = 0; rank < count; rank++)
            {
                answers.Add(ask.Type == AskType.Leaders
                    ? new Answer(values[answers.Count], leaderBound, Label: (leaders ??= Leaders(counts))[rank])
                    : new Answer(values[answers.Count], bound, ask.Type == AskType.Histogram ? standardError : null));
            }
        }

        return Answers.Of([.. answers]);
    }

    /// <summary>Where the values of an ask stand among this one's series; null unless an ask here gives them all.</summary>
    public Range? PlaceOf(Ask wanted)
    {
        var (_, first, count) = Places(wanted, allowsCustom: true);
        var at = 0;
        foreach (var ask in _asks)
        {
            if (Family(ask.Ask) == Family(wanted) && ask.First <= first && first + count <= ask.First + ask.Count)
            {
                return (at + first - ask.First)..(at + first - ask.First + count);
            }

            at += ask.Count;
        }

        return null;
    }

    private static (AskType, string?) Family(Ask ask) => (ask.Type is AskType.Max or AskType.Min or AskType.Quantile ? AskType.Top : ask.Type, ask.Name);

    private static long[] Descending(long[] counts)
    {
        long[] ranked = [.. counts];
        Array.Sort(ranked);
        Array.Reverse(ranked);
        return ranked;
    }

    private string[] Leaders(long[] counts) => [.. _categories.Names.Index().OrderByDescending(category => counts[category.Index]).Select(category => category.Item)];

    // An ask's places among the counts, largest first.
    private (Ask, int First, int Count) Places(Ask ask, bool allowsCustom) => ask.Type switch
    {
        AskType.Max => (ask, 0, 1),
        AskType.Min => (ask, _categories.Count - 1, 1),
        AskType.Quantile => (ask, _categories.Count - (int)Integers.Rank(ask.Fraction, _categories.Count), 1),
        AskType.Top or AskType.Leaders => ask.First <= _categories.Count
            ? (ask, 0, (int)ask.First)
            : throw AskParser.Refuse(ask, $"is for more than the {Limits.Text(_categories.Count)} declared categories"),
        AskType.Histogram => (ask, 0, _categories.Count),
        AskType.Custom when allowsCustom => (ask, 0, 1),
        _ => throw AskParser.Refuse(ask, $"does not fit this stream, which answers max, min, median, quantile:Q, top:K, leaders:K{(allowsCustom ? ", custom:NAME" : "")} and histogram"),
    };
}
