using System.Globalization;
using ContinualDp.Client.Errors;
using ContinualDp.Client.Rows;

namespace ContinualDp.Client.Values;

/// <summary>Reads times written as bare numbers: Unix time in one unit for a whole file, or digits such as 20240131.</summary>
/// <remarks>One row cannot flip the unit: it is a <see cref="Convention{T}"/>, set only by a cell whose size fits one unit alone.</remarks>
internal sealed class NumericTimes
{
    private const string Flag = "--unix-unit s, ms, us or ns, or none for digits such as 20240131";

    private static readonly Problem NotADate = new("is not a date as yyyyMMdd, with or without HH, mm and ss. For Unix time, pass --unix-unit.");

    private readonly Convention<UnixUnit> unit;
    private readonly Problem doubt;

    public NumericTimes(UnixUnit? declared)
    {
        unit = new Convention<UnixUnit>(declared, "their unit", Flag);
        doubt = new Problem($"is a number whose size does not tell what time it is. Pass {Flag}.", unit);
    }

    public static bool IsNumeric(ReadOnlySpan<char> cell)
    {
        var scanner = new Scanner(cell);
        scanner.Take('-');
        return !scanner.Digits().IsEmpty && (scanner.AtEnd || ((scanner.Take('.') || scanner.Take(',')) && !scanner.Digits().IsEmpty && scanner.AtEnd));
    }

    /// <summary>Reads a cell that <see cref="IsNumeric"/>. The ticks may lie outside the calendar.</summary>
    public Problem? Parse(ReadOnlySpan<char> cell, out long ticks, out bool isLocal)
    {
        (ticks, isLocal) = (-1, false);
        var scanner = new Scanner(cell);
        var negative = scanner.Take('-');
        var digits = scanner.Digits();
        var decimals = scanner.AtEnd ? [] : scanner.Rest[1..];
        if (!long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count))
        {
            return null;
        }

        var asDate = negative || decimals.ContainsAnyExcept('0') ? -1 : DateTicks(digits);
        if (!unit.IsDeclared && Shown(count, digits.Length, asDate) is { } shown && unit.Observe(shown, cell) is { } conflict)
        {
            return conflict;
        }

        if (unit.Value is not { } settled)
        {
            return doubt;
        }

        if (settled == UnixUnit.None)
        {
            (ticks, isLocal) = (asDate, true);
            return asDate < 0 ? NotADate : null;
        }

        var nanoseconds = settled switch { UnixUnit.S => 1_000_000_000L, UnixUnit.Ms => 1_000_000, UnixUnit.Us => 1_000, _ => 1 };
        var total = Math.BigMul(count, nanoseconds) + (ClockText.FractionTicks(decimals) * nanoseconds / TimeSpan.TicksPerSecond);
        var sinceEpoch = negative ? -((total + TimeSpan.NanosecondsPerTick - 1) / TimeSpan.NanosecondsPerTick) : total / TimeSpan.NanosecondsPerTick;
        ticks = long.CreateSaturating(DateTime.UnixEpoch.Ticks + sinceEpoch);
        return null;
    }

    /// <summary>The only reading that puts a number between 3 and 317 years from 1970, if there is just one.</summary>
    private UnixUnit? Shown(long count, int length, long asDate)
    {
        var year = asDate < 0 ? 0 : new DateTime(asDate).Year;
        if (length is 8 or 14 && year is >= 1000 and <= 2999)
        {
            return UnixUnit.None;
        }

        // Ten or twelve digits that make a recent date are a likely Unix time as well. They can contradict a unit, but never set one.
        if (year is >= 1900 and <= 2099 && unit.Value is null or UnixUnit.None)
        {
            return null;
        }

        return count switch
        {
            >= 100_000_000 and < 10_000_000_000 => UnixUnit.S,
            >= 100_000_000_000 and < 10_000_000_000_000 => UnixUnit.Ms,
            >= 100_000_000_000_000 and < 10_000_000_000_000_000 => UnixUnit.Us,
            >= 100_000_000_000_000_000 => UnixUnit.Ns,
            _ => null,
        };
    }

    private static long DateTicks(ReadOnlySpan<char> digits)
    {
        if (digits.Length is not (8 or 10 or 12 or 14))
        {
            return -1;
        }

        var date = DateResolver.Ticks(Scanner.Number(digits[..4]), Scanner.Number(digits[4..6]), Scanner.Number(digits[6..8]));
        var clock = new Scanner(digits[8..]);
        return date < 0 || clock.AtEnd ? date
            : ClockText.TryReadTime(ref clock, allowsHourAlone: true, out var time) && time < TimeSpan.TicksPerDay ? date + time
            : -1;
    }
}
