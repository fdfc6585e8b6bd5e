using ContinualDp.Scheduling;

namespace ContinualDp.Mechanisms.Tests.Audit;

/// <summary>Noise is calibrated to the longest cycle, so none may be longer.</summary>
public sealed class CycleLengthTests
{
    // Kiritimati skipped the last day of 1994, and Apia the last but one of 2011. Lord Howe's clocks change by half an hour.
    [Theory]
    [InlineData("Pacific/Kiritimati", 1994)]
    [InlineData("Pacific/Apia", 2011)]
    [InlineData("Australia/Lord_Howe", 2025)]
    [InlineData("America/Havana", 2025)]
    public void No_cycle_is_longer_than_the_longest(string zone, int year)
    {
        var start = new Schedule { Zone = zone, Start = new DateTimeOffset(year, 9, 1, 7, 0, 0, TimeSpan.Zero) };
        Schedule[] schedules =
        [
            start with { Calendar = CalendarUnit.Day },
            start with { Calendar = CalendarUnit.Week },
            start with { StepLength = TimeSpan.FromHours(6) },
        ];
        var all = schedules.SelectMany(schedule => Enum.GetValues<CalendarUnit>().Select(unit => Cycles.Of(unit, schedule)));

        Assert.All(all, cycles => Assert.InRange(
            Enumerable.Range(1, 1000).Max(step => cycles.LastOf(step) - cycles.FirstOf(step) + 1), 1, cycles.Longest));
    }
}
