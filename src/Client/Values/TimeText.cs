using ContinualDp.Client.Errors;
using ContinualDp.Client.Rows;

namespace ContinualDp.Client.Values;

/// <summary>Reads the times and zones of flags, by the rules for a file's cells.</summary>
internal static class TimeText
{
    /// <summary>Reads one time under the zone, date order and other settings of <paramref name="options"/>, as UTC.</summary>
    public static DateTimeOffset Parse(string text, string flag, ColumnOptions? options = null) =>
        new TimeParser(options ?? new ColumnOptions()).Parse(text.AsSpan().Trim(), out var ticks) is { } problem
            ? throw new InputException($"{flag}: {InputException.Quote(text)} {problem.Cause}")
            : new DateTimeOffset(ticks, TimeSpan.Zero);

    /// <summary>Finds an IANA zone such as Europe/Paris, in any case, or a fixed offset such as +01:00. Null is UTC.</summary>
    public static TimeZoneInfo FindZone(string? name)
    {
        name = name?.Trim() ?? "UTC";
        var scanner = new Scanner(name);
        if (ClockText.TryReadOffset(ref scanner, out var offset) && scanner.AtEnd && offset is { } ticks && Math.Abs(ticks) <= 14 * TimeSpan.TicksPerHour)
        {
            return ticks == 0 ? TimeZoneInfo.Utc : TimeZoneInfo.CreateCustomTimeZone(name, new TimeSpan(ticks), name, name);
        }

        // Without an area, a name is an abbreviation such as EST, which has no summer time, or the machine's own "localtime".
        var hasArea = name.Contains('/', StringComparison.Ordinal) && !name.Contains("localtime", StringComparison.OrdinalIgnoreCase);
        if (hasArea && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return zone;
        }

        var known = TimeZoneInfo.GetSystemTimeZones(skipSorting: true);
        return known.FirstOrDefault(candidate => hasArea && candidate.Id.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                $"--zone: {InputException.Quote(name)} is not an IANA zone such as Europe/Paris, or an offset such as +01:00."
                + Suggestions.DidYouMean(name, known.Select(candidate => candidate.Id).Order(StringComparer.Ordinal)));
    }
}
