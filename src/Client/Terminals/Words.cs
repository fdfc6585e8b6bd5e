using System.Globalization;
using ContinualDp.Streams;

namespace ContinualDp.Client.Terminals;

/// <summary>How numbers and times are written, the same in every locale and zone.</summary>
internal static class Words
{
    public static string Count(long count, string one, string? many = null) => $"{Limits.Text(count)} {(count == 1 ? one : many ?? one + "s")}";

    /// <summary>With the decimals that it has, final zeros too.</summary>
    public static string Number(decimal? number) => number?.ToString($"N{number.Value.Scale}", CultureInfo.InvariantCulture) ?? "";

    public static string? Time(DateTimeOffset? time) => ReleaseText.Time(time);

    public static string Step(Release release) => $"step {Limits.Text(release.Step)}{(release.Time is null ? "" : $" ({Time(release.Time)})")}";

    /// <summary>The size of an error, for a sentence.</summary>
    public static string Roughly(double size) => size.ToString(size < 0.1 ? "G2" : size < 100 ? "0.#" : "N0", CultureInfo.InvariantCulture);

    public static decimal? Rounded(double? number) => ReleaseText.Rounded(number);
}
