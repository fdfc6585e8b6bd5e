using System.Globalization;
using ContinualDp.Checks;
using ContinualDp.Scheduling;

namespace ContinualDp.Client.Charts;

/// <summary>The times under a chart, in the stream's zone.</summary>
/// <remarks>A step stands at its end. A day, week or month stands at its start, or January's figure would be read as February's.</remarks>
internal sealed class TimeAxis(Schedule schedule, DateTimeOffset firstEnd, DateTimeOffset lastEnd)
{
    private const double SecondsPerMonth = 30.4 * TimeSpan.SecondsPerDay;

    private static readonly long[] RoundMonths = [1, 2, 3, 6];
    private static readonly long[] RoundSeconds = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];

    private readonly ZoneRules _rules = schedule.Rules;
    private readonly long _start = PlaceOf(schedule, firstEnd);
    private readonly long _end = PlaceOf(schedule, lastEnd);

    public string Note => $"{(schedule.Calendar is { } unit ? unit.Name() : "time")}s in {schedule.Zone ?? "UTC"}";

    /// <summary>Round times, at most about so many, each from 0 at the left to 1 at the right.</summary>
    public IEnumerable<(double Across, string Label)> Ticks(int most)
    {
        var finest = schedule.Calendar switch { null => 0, CalendarUnit.Month => SecondsPerMonth, _ => TimeSpan.SecondsPerDay };
        var rough = Math.Max(finest, (double)(_end - _start) / TimeSpan.TicksPerSecond / most);
        return rough > 20 * TimeSpan.SecondsPerDay ? MonthTicks(rough / SecondsPerMonth) : ShorterTicks(rough);
    }

    private static long PlaceOf(Schedule schedule, DateTimeOffset end) =>
        schedule.Grid is { } grid ? grid.StartOf(grid.IndexAt(end.UtcTicks - 1)) : end.UtcTicks;

    private static long MonthOf(long local)
    {
        var date = new DateTime(Math.Max(0, local));
        return 12 * date.Year + date.Month - 1;
    }

    private IEnumerable<(double, string)> MonthTicks(double months)
    {
        var gap = RoundMonths.FirstOrDefault(round => round >= months, 12 * (long)Round.Gap(months / 12));
        return Round.Multiples(gap, MonthOf(Local(_start) - 1) + 1, MonthOf(Local(_end)))
            .Select(month => Tick(new DateTime((int)month / 12, (int)month % 12 + 1, 1).Ticks, gap < 12 ? "yyyy-MM" : "yyyy"));
    }

    private IEnumerable<(double, string)> ShorterTicks(double rough)
    {
        var days = (long)Round.Gap(rough / TimeSpan.SecondsPerDay);
        days = schedule.Calendar == CalendarUnit.Week ? (days + 6) / 7 * 7 : days;
        var seconds = RoundSeconds.FirstOrDefault(round => round >= rough, days * TimeSpan.SecondsPerDay);
        var format = seconds >= TimeSpan.SecondsPerDay ? "yyyy-MM-dd"
            : seconds >= TimeSpan.SecondsPerMinute || _start == _end ? "yyyy-MM-dd HH:mm"
            : "HH:mm:ss";
        return Round.Multiples(seconds * TimeSpan.TicksPerSecond, Local(_start), Local(_end)).Select(local => Tick(local, format));
    }

    private long Local(long utc) => Math.Clamp(utc + _rules.OffsetAt(utc), 0, DateTime.MaxValue.Ticks);

    private (double, string) Tick(long local, string format) => (
        _start == _end ? 0.5 : Math.Clamp((double)(_rules.FirstInstantOf(local) - _start) / (_end - _start), 0, 1),
        new DateTime(local).ToString(format, CultureInfo.InvariantCulture));
}
