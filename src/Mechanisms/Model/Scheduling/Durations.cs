using System.Globalization;

namespace ContinualDp.Scheduling;

/// <summary>Reads and writes lengths of time such as 250ms, 30s, 5m, 1h, 7d, 2w and 1h30m.</summary>
internal static class Durations
{
    private static readonly (string Name, string Word, long Ticks)[] Units =
    [
        ("w", "week", 7 * TimeSpan.TicksPerDay),
        ("d", "day", TimeSpan.TicksPerDay),
        ("h", "hour", TimeSpan.TicksPerHour),
        ("m", "minute", TimeSpan.TicksPerMinute),
        ("s", "second", TimeSpan.TicksPerSecond),
        ("ms", "millisecond", TimeSpan.TicksPerMillisecond),
    ];

    public static bool TryParse(ReadOnlySpan<char> text, out TimeSpan duration)
    {
        duration = default;
        text = text.Trim();
        Int128 total = 0;
        for (var previous = -1; !text.IsEmpty;)
        {
            var digits = Take(ref text, char.IsAsciiDigit);
            var unit = IndexOfUnit(Take(ref text, char.IsAsciiLetter));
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
        var (name, _, ticks) = UnitOf(duration);
        return string.Create(CultureInfo.InvariantCulture, $"{(decimal)duration.Ticks / ticks}{name}");
    }

    /// <summary>"hour", "24 hours", "7 days". One day is given in hours, to tell it from a day of the calendar.</summary>
    public static string InWords(TimeSpan duration)
    {
        var (_, word, ticks) = duration.Ticks == TimeSpan.TicksPerDay ? Units[2] : UnitOf(duration);
        return duration.Ticks == ticks ? word : $"{Limits.Text(duration.Ticks / ticks)} {word}s";
    }

    private static (string Name, string Word, long Ticks) UnitOf(TimeSpan duration) =>
        Units.Skip(1).FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, Units[^1]);

    private static ReadOnlySpan<char> Take(scoped ref ReadOnlySpan<char> text, Func<char, bool> fits)
    {
        var length = 0;
        while (length < text.Length && fits(text[length]))
        {
            length++;
        }

        var taken = text[..length];
        text = text[length..].TrimStart();
        return taken;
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
