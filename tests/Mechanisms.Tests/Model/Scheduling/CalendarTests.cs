using System.Globalization;
using ContinualDp.Testing;
using CsCheck;
using NodaTime;

namespace ContinualDp.Mechanisms.Tests.Scheduling;

public sealed class CalendarTests
{
    // Half lie where the listed changes end and begin to repeat.
    private static readonly Gen<int> Years = Gen.Bool.SelectMany(isNear => Gen.Int[2025, isNear ? 2130 : 9998]);

    [Theory]
    [InlineData("Europe/London", "2024-03-30T00:00Z", 24, 23, 24)]
    [InlineData("Europe/London", "2024-10-26T00:00+01:00", 24, 25, 24)]
    [InlineData("Europe/London", "2024-10-26T18:00+01:00", 6, 25, 24)]
    [InlineData("America/Sao_Paulo", "2017-10-14T00:00-03:00", 24, 23, 24)]
    [InlineData("America/Sao_Paulo", "2018-02-16T00:00-02:00", 24, 25, 24)]
    [InlineData("Australia/Lord_Howe", "2017-09-30T00:00+10:30", 24, 23.5, 24)]
    [InlineData("Australia/Lord_Howe", "2018-03-31T00:00+11:00", 24, 24.5, 24)]
    [InlineData("Pacific/Apia", "2011-12-29T00:00-10:00", 24, 0, 24)]
    public void Days_last_as_long_as_the_clocks_say(string zone, string start, double first, double second, double third)
    {
        var days = Steps(CalendarUnit.Day, zone, Time(start));
        var hours = Enumerable.Range(1, 3).Select(step => (days.EndOf(step) - days.EndOf(step - 1)).Value.TotalHours);

        Assert.Equal([first, second, third], hours);
        Assert.Equal(1, days.StepAt(days.EndOf(1).Value.AddTicks(-1)));
        Assert.Equal(second == 0 ? 3 : 2, days.StepAt(days.EndOf(1).Value));
    }

    [Fact]
    public void A_week_with_a_lost_day_resets_on_Monday()
    {
        var days = Steps(CalendarUnit.Day, "Pacific/Apia", Time("2011-12-26T00:00-10:00"));
        var spec = new CounterSpec { Privacy = new(1m), Schedule = days, Reset = StepSpan.Week };
        using var stream = new LocalStream<CountEvent>(spec, new ScriptedNoise());

        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 1], Enumerable.Range(0, 8).Select(_ => stream.Step(new CountEvent()).Values[0].Value));
    }

    [Theory]
    [InlineData("Europe/London")]
    [InlineData("America/Santiago")]
    [InlineData("America/Havana")]
    [InlineData("Australia/Lord_Howe")]
    [InlineData("Africa/Cairo")]
    [InlineData("Africa/Casablanca")]
    [InlineData("Asia/Gaza")]
    public void Midnights_far_ahead_are_those_of_Noda_Time(string zone) => Years.Check(
        year =>
        {
            var (first, rules) = (new LocalDate(2024, 6, 1), DateTimeZoneProviders.Tzdb[zone]);
            var days = Steps(CalendarUnit.Day, zone, rules.AtStartOfDay(first).ToDateTimeOffset());
            var dates = Enumerable.Range(0, 365).Select(new LocalDate(year, 1, 1).PlusDays).ToList();

            Assert.Equal(
                dates.Select(date => rules.AtStartOfDay(date).ToDateTimeOffset()),
                dates.Select(date => days.EndOf(Period.DaysBetween(first, date)).Value));
        },
        iterations: 20);

    [Theory]
    [InlineData(null)]
    [InlineData("+14:00")]
    [InlineData("-12:00")]
    [InlineData("Europe/London")]
    [InlineData("Australia/Lord_Howe")]
    [InlineData("America/New_York")]
    public void The_years_1_and_9999_run_to_the_end_of_the_calendar(string? zone)
    {
        foreach (var unit in Enum.GetValues<CalendarUnit>())
        {
            var early = Run(Steps(unit, zone, DateTimeOffset.MinValue) with { Horizon = 40 });
            var late = Run(Steps(unit, zone, Time("9999-10-01T00:00Z")));

            Assert.InRange(early[0], DateTimeOffset.MinValue.AddTicks(1), DateTimeOffset.MinValue.AddDays(32));
            Assert.InRange(late[^1], DateTimeOffset.MaxValue.AddDays(-32), DateTimeOffset.MaxValue);
            Assert.Equal(early.Concat(late).Distinct().Order(), early.Concat(late));
        }
    }

    private static List<DateTimeOffset> Run(Schedule schedule)
    {
        var spec = new CounterSpec { Privacy = new(1m), Schedule = schedule, Count = Counted.Users, Period = StepSpan.Month };
        using var stream = Seeded.Stream(spec with { Reset = StepSpan.Month }, 1);
        return [.. Enumerable.Range(0, (int)schedule.LastStep).Select(_ => stream.Step(new CountEvent { User = "ann" }).Time.Value)];
    }

    private static Schedule Steps(CalendarUnit unit, string zone, DateTimeOffset start) =>
        new() { Calendar = unit, Zone = zone, Start = start };

    private static DateTimeOffset Time(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
