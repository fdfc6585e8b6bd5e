using System.Globalization;
using ContinualDp.Client.Input;

namespace ContinualDp.Client.Output;

/// <summary>How numbers and times are written, the same in every locale and zone.</summary>
internal static class Words
{
    public static string Count(long count, string one, string? many = null) => $"{Limits.Text(count)} {(count == 1 ? one : many ?? one + "s")}";

    public static string Number(long? number) => number is { } value ? Limits.Text(value) : "";

    public static string? Time(DateTimeOffset? time) => time?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    public static string Step(Release release) => $"step {Limits.Text(release.Step)}{(release.Time is null ? "" : $" ({Time(release.Time)})")}";

    /// <summary>Four significant digits, which a decimal writes without an exponent.</summary>
    public static decimal? Rounded(double? number) => number is { } value
        ? PrivacyBudget.Trimmed(decimal.Parse(value.ToString("G4", CultureInfo.InvariantCulture), NumberStyles.Float, CultureInfo.InvariantCulture))
        : null;

    public static string Steps(Schedule schedule) =>
        (schedule.Horizon is { } horizon ? Count(horizon, "step") : "open-ended steps")
        + (schedule.StepLength is { } length ? $" of {DurationText.Format(length)}" : "")
        + (schedule.Start is null ? "" : $" from {Time(schedule.Start)}");
}
