using System.Globalization;

namespace ContinualDp.Asks;

internal enum AskType
{
    Max,
    Min,
    Quantile,
    Top,
    Leaders,
    Histogram,
    Custom,
    Count,
    Predecessor,
    Successor,
    Nearest,
    Key,
    Total,
    Sum,
    Mean,
}

internal static class AskParser
{
    private const string Forms =
        "max, min, median, quantile:Q, top:K, leaders:K, histogram, custom:NAME, count:A..B, predecessor:X, successor:X, nearest:X, key:TEXT, count, sum and mean";

    public static Ask Parse(string typed)
    {
        // A key may be longer than a name, and is never quoted in an error.
        if (typed?.Split(':', 2, StringSplitOptions.TrimEntries) is [var word, { Length: > 0 } key] && word.Equals("key", StringComparison.OrdinalIgnoreCase))
        {
            return new Ask(AskType.Key, typed.Trim()) { Name = key };
        }

        Limits.RequireName(typed, "An ask");
        var text = typed!.Trim();
        var parts = text.Split(':', 2, StringSplitOptions.TrimEntries);
        return (parts[0].ToLowerInvariant(), parts.ElementAtOrDefault(1)) switch
        {
            ("max", null) => new Ask(AskType.Max, text),
            ("min", null) => new Ask(AskType.Min, text),
            ("median", null) => new Ask(AskType.Quantile, text) { Fraction = 0.5m },
            ("count", null) => new Ask(AskType.Total, text),
            ("sum", null) => new Ask(AskType.Sum, text),
            ("mean", null) => new Ask(AskType.Mean, text),
            ("histogram", null) => new Ask(AskType.Histogram, text),
            ("quantile", { } fraction) => new Ask(AskType.Quantile, text) { Fraction = Fraction(text, fraction) },
            ("top", { } count) => new Ask(AskType.Top, text) { First = Positive(text, count) },
            ("leaders", { } count) => new Ask(AskType.Leaders, text) { First = Positive(text, count) },
            ("custom", { Length: > 0 } name) => new Ask(AskType.Custom, text) { Name = name },
            ("count", { } range) => Range(text, range),
            ("predecessor", { } point) => new Ask(AskType.Predecessor, text) { First = Whole(text, point) },
            ("successor", { } point) => new Ask(AskType.Successor, text) { First = Whole(text, point) },
            ("nearest", { } point) => new Ask(AskType.Nearest, text) { First = Whole(text, point) },
            _ => throw ContinualDpException.Invalid($"'{text}' is not an ask. The asks are {Forms}."),
        };
    }

    public static ContinualDpException Refuse(object ask, string cause) => ContinualDpException.Invalid($"The ask '{ask}' {cause}.", "Asks");

    private static Ask Range(string text, string range)
    {
        if (range.Split("..") is not [var low, var high])
        {
            throw Refuse(text, "needs a range, such as count:10..20");
        }

        var ask = new Ask(AskType.Count, text) { First = Whole(text, low), Last = Whole(text, high) };
        return ask.First <= ask.Last ? ask : throw Refuse(text, "runs backwards; put the lower end first");
    }

    private static decimal Fraction(string text, string number) =>
        decimal.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var fraction) && fraction is > 0 and <= 1
            ? fraction
            : throw Refuse(text, "needs a quantile above 0 and at most 1, such as quantile:0.9");

    private static long Positive(string text, string number) => Whole(text, number) is >= 1 and var count ? count : throw Refuse(text, "needs a count of at least 1");

    private static long Whole(string text, string number) =>
        long.TryParse(number, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value) ? value : throw Refuse(text, "needs a whole number that fits 64 bits");
}
