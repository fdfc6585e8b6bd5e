using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using ContinualDp.Asks;

namespace ContinualDp;

/// <summary>A question about a stream, such as <c>median</c> or <c>count:10..20</c>. Asking costs no further privacy.</summary>
[JsonConverter(typeof(AskConverter))]
public sealed record Ask
{
    private readonly string _text;

    internal Ask(AskType type, string text) => (Type, _text) = (type, text);

    /// <summary>The largest count of a category.</summary>
    public static Ask Max { get; } = Parse("max");

    /// <summary>The smallest count of a category.</summary>
    public static Ask Min { get; } = Parse("min");

    /// <summary>The quantile 0.5.</summary>
    public static Ask Median { get; } = Parse("median");

    /// <summary>The count of every declared category.</summary>
    public static Ask Histogram { get; } = Parse("histogram");

    /// <summary>The number of a measure's values, as the series <c>count</c>.</summary>
    public static Ask ValueCount { get; } = Parse("count");

    /// <summary>The sum of a measure's values.</summary>
    public static Ask Sum { get; } = Parse("sum");

    /// <summary>The mean of a measure's values.</summary>
    public static Ask Mean { get; } = Parse("mean");

    internal AskType Type { get; }

    /// <summary>K, X, or the A of A..B.</summary>
    internal long First { get; init; }

    internal long Last { get; init; }

    internal decimal Fraction { get; init; }

    internal string? Name { get; init; }

    /// <summary>A quantile in (0, 1] of the categories' counts, or of the values of a <c>ranges</c> or <c>measure</c> stream.</summary>
    public static Ask Quantile(decimal fraction) => Format($"quantile:{fraction}");

    /// <summary>The largest counts of categories, as the series <c>top:1</c> onward.</summary>
    public static Ask Top(int count) => Format($"top:{count}");

    /// <summary>The categories with the largest counts, as the labels of the series <c>leaders:1</c> onward.</summary>
    public static Ask Leaders(int count) => Format($"leaders:{count}");

    /// <summary>A query of your own, by the name that it was registered under.</summary>
    public static Ask Custom(string name) => Format($"custom:{name}");

    /// <summary>The number of elements from <paramref name="low"/> to <paramref name="high"/>, both included.</summary>
    public static Ask Count(long low, long high) => Format($"count:{low}..{high}");

    /// <summary>A point x such that [x, <paramref name="value"/>] holds at least one element, and at most the bound besides further copies of the answer.</summary>
    public static Ask Predecessor(long value) => Format($"predecessor:{value}");

    /// <summary>A point x such that [<paramref name="value"/>, x] holds at least one element, and at most the bound besides further copies of the answer.</summary>
    public static Ask Successor(long value) => Format($"successor:{value}");

    /// <summary>A distance from <paramref name="value"/> within which lie at least one element, and at most the bound besides further copies of the answer.</summary>
    public static Ask Nearest(long value) => Format($"nearest:{value}");

    /// <summary>One key of a <c>keys</c> stream. One that is not shown has no value, and a bound that its count is below.</summary>
    public static Ask Key(string key) => Format($"key:{key}");

    /// <summary>Reads an ask as it is typed.</summary>
    /// <exception cref="ContinualDpException">The text is no ask.</exception>
    public static Ask Parse(string text) => AskParser.Parse(text);

    /// <summary>The ask as it was typed.</summary>
    public override string ToString() => _text;

    private static Ask Format(FormattableString text) => Parse(text.ToString(CultureInfo.InvariantCulture));

    private sealed class AskConverter : JsonConverter<Ask>
    {
        public override Ask Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => Parse(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Ask value, JsonSerializerOptions options) => writer.WriteStringValue(value._text);
    }
}
