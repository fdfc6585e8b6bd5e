using System.Buffers;
using System.Globalization;

namespace ContinualDp.Streams;

/// <summary>How a release's columns are written, alike by the console and over HTTP.</summary>
internal static class ReleaseText
{
    public const string CsvHeader = "step,time,series,value,stderr,bound,label";

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    public static string? Time(DateTimeOffset? time) => time?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>Four significant digits, which a decimal writes without an exponent.</summary>
    public static decimal? Rounded(double? number) => number is { } value
        ? PrivacyBudget.Trimmed(decimal.Parse(value.ToString("G4", CultureInfo.InvariantCulture), NumberStyles.Float, CultureInfo.InvariantCulture))
        : null;

    /// <summary>A CSV cell that no spreadsheet runs as a formula.</summary>
    /// <param name="text">The user's text.</param>
    /// <param name="shown">What stands for it in the cell, where that differs.</param>
    public static string CsvCell(string text, string? shown = null)
    {
        var isFormula = (text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
            && !decimal.TryParse(text, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out _);
        text = (isFormula ? "'" : "") + (shown ?? text);
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
