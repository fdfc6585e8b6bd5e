using System.Globalization;
using ContinualDp.Client.Errors;

namespace ContinualDp.Client.Values;

/// <summary>Reads and writes lengths of time such as 250ms, 30s, 5m, 1h, 7d, 2w and 1h30m.</summary>
internal static class DurationText
{
    private static readonly (string Name, long Ticks)[] Units =
    [
        ("w", 7 * TimeSpan.TicksPerDay),
        ("d", TimeSpan.TicksPerDay),
        ("h", TimeSpan.TicksPerHour),
        ("m", TimeSpan.TicksPerMinute),
        ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

    public static TimeSpan Parse(string text, string flag) => TryParse(text, out var duration)
        ? duration
        : throw new InputException(
            $"{flag}: {InputException.Quote(text)} is not a duration from 1ms to 9999 years. Write a whole number and one of ms, s, m, h, d or w, "
            + "as in 30s or 1h30m. Months and years vary in length: use 30d or 365d.");

    public static bool TryParse(ReadOnlySpan<char> text, out TimeSpan duration)
    {
        duration = default;
        var scanner = new Scanner(text.Trim());
        Int128 total = 0;
        for (var previous = -1; !scanner.AtEnd;)
        {
            var digits = scanner.Digits();
            scanner.SkipSpaces();
            var unit = IndexOfUnit(scanner.Letters());
            scanner.SkipSpaces();
            if (unit <= previous || !long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count))
            {
                return false;
            }

            total += Math.BigMul(count, Units[unit].Ticks);
            previous = unit;
        }

        var isInRange = total > 0 && total <= DateTime.MaxValue.Ticks;
        duration = isInRange ? new TimeSpan((long)total) : default;
        return isInRange;
    }

    /// <summary>Writes whole milliseconds in the largest unit, up to days, that divides them.</summary>
    public static string Format(TimeSpan duration)
    {
        var (name, ticks) = Units.Skip(1).FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, Units[^1]);
        return string.Create(CultureInfo.InvariantCulture, $"{(decimal)duration.Ticks / ticks}{name}");
    }

    private static int IndexOfUnit(ReadOnlySpan<char> name)
    {
        // A capital M often means months.
        var index = name is "M" ? -1 : Units.Length - 1;
        while (index >= 0 && !name.Equals(Units[index].Name, StringComparison.OrdinalIgnoreCase))
        {
            index--;
        }

        return index;
    }
}
