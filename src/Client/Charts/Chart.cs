using System.Globalization;
using ContinualDp.Client.Specs;
using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.Charts;

/// <summary>A step of one series. The bound is there only where it is a distance from the truth.</summary>
internal readonly record struct ChartPoint(long Step, double? Value, double? Bound, double? Truth);

internal sealed record ChartLine(string Name, string Color, ChartPoint[] Points);

/// <summary>Series that share a scale, ready to draw on any surface.</summary>
internal sealed class Chart
{
    // Okabe and Ito's colours, which colour-blind readers can tell apart, with grey and violet for black and yellow.
    private static readonly string[] Colors = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#8c6bd1", "#8a8a8a"];
    private static readonly long[] RoundMonths = [1, 2, 3, 6];
    private static readonly long[] RoundSeconds = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];

    private readonly Release _first;
    private readonly Release _last;

    private Chart(Timeline timeline, Reading reading)
    {
        var samples = timeline.Samples;
        var shown = timeline.Leading(Colors.Length, index => timeline.Readings[index] == reading);
        (Reading, _first, _last) = (reading, samples[0].Release, samples[^1].Release);
        Omitted = timeline.Readings.Count(other => other == reading) - shown.Length;
        Lines = [.. shown.Select((index, place) => new ChartLine(NameOf(timeline, index), Colors[place], [.. samples.Select(moment => PointOf(moment, index, place, shown.Length))]))];

        double[] heights = [.. Lines.SelectMany(line => line.Points)
            .SelectMany(point => new[] { point.Value - (point.Bound ?? 0), point.Value + (point.Bound ?? 0), point.Truth }).OfType<double>()];
        IsEmpty = heights.Length == 0;
        (Low, High) = IsEmpty ? (0, 1) : (heights.Min(), heights.Max());
        Low = reading == Reading.Position ? Low : Math.Min(Low, 0);
        High = reading == Reading.Alert ? Lines.Length : Math.Max(High, Low + Math.Max(1, Math.Abs(Low) * 1e-9));
    }

    public Reading Reading { get; }

    public ChartLine[] Lines { get; }

    /// <summary>How many series did not fit.</summary>
    public int Omitted { get; }

    public bool IsEmpty { get; }

    public bool HasTruth => Lines.Any(line => line.Points.Any(point => point.Truth is not null));

    public double Low { get; }

    public double High { get; }

    /// <summary>A chart for each way of reading, since counts and positions have no common scale.</summary>
    public static List<Chart> Of(Timeline timeline) =>
        timeline.Count == 0 ? [] : [.. timeline.Readings.Distinct().Select(reading => new Chart(timeline, reading)).Where(chart => !chart.IsEmpty)];

    /// <summary>From 0 at the left to 1 at the right.</summary>
    public double Across(long step) => _last.Step == _first.Step ? 0.5 : (double)(step - _first.Step) / (_last.Step - _first.Step);

    /// <summary>From 0 at the bottom to 1 at the top.</summary>
    public double Up(double value) => (value - Low) / (High - Low);

    /// <summary>Round values, at most about so many. Alerts have named lanes instead.</summary>
    public IEnumerable<(double Up, string Label)> ValueTicks(int most)
    {
        if (Reading == Reading.Alert)
        {
            return Lines.Select((line, place) => (Up(Lines.Length - 1 - place + 0.1), line.Name));
        }

        var gap = RoundGap((High - Low) / most);
        var first = Math.Ceiling(Low / gap);
        return Enumerable.Range(0, (int)(Math.Floor(High / gap) - first) + 1)
            .Select(index => (first + index) * gap)
            .Select(value => (Up(value), (value + 0.0).ToString("N0", CultureInfo.InvariantCulture)));
    }

    /// <summary>Round times in UTC, or round step numbers, at most about so many.</summary>
    public IEnumerable<(double Across, string Label)> StepTicks(int most)
    {
        if (_first.Time is not { } start || _last.Time is not { } end)
        {
            var gap = (long)RoundGap((_last.Step - _first.Step + 1.0) / most);
            return Multiples(gap, _first.Step, _last.Step).Select(step => (Across(step), $"step {Limits.Text(step)}"));
        }

        var rough = (end - start).TotalSeconds / most;
        if (rough > 20 * TimeSpan.SecondsPerDay)
        {
            var months = rough / (30.4 * TimeSpan.SecondsPerDay);
            var gap = RoundMonths.FirstOrDefault(round => round >= months, 12 * (long)RoundGap(months / 12));
            return Multiples(gap, 12 * start.AddTicks(-1).Year + start.AddTicks(-1).Month, 12 * end.Year + end.Month - 1)
                .Select(month => Tick(new DateTime((int)month / 12, (int)month % 12 + 1, 1).Ticks, gap < 12 ? "yyyy-MM" : "yyyy"));
        }

        var seconds = RoundSeconds.FirstOrDefault(round => round >= rough, (long)RoundGap(rough / TimeSpan.SecondsPerDay) * TimeSpan.SecondsPerDay);
        var format = seconds >= TimeSpan.SecondsPerDay ? "yyyy-MM-dd" : seconds >= TimeSpan.SecondsPerMinute || start == end ? "yyyy-MM-dd HH:mm" : "HH:mm:ss";
        return Multiples(seconds * TimeSpan.TicksPerSecond, start.UtcTicks, end.UtcTicks).Select(ticks => Tick(ticks, format));

        (double, string) Tick(long ticks, string form) =>
            (start == end ? 0.5 : (double)(ticks - start.UtcTicks) / (end - start).Ticks, new DateTime(ticks).ToString(form, CultureInfo.InvariantCulture));
    }

    /// <summary>The least of 1, 2, 5, 10, 20 and so on that is no less.</summary>
    private static double RoundGap(double least)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(1, least))));
        return power * (least / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }

    private static IEnumerable<long> Multiples(long gap, long low, long high)
    {
        var first = (low + gap - 1) / gap;
        return Enumerable.Range(0, (int)(high / gap - first + 1)).Select(index => (first + index) * gap).DefaultIfEmpty(low);
    }

    private static string NameOf(Timeline timeline, int index) =>
        SafeText.Shortened(timeline.Series[index] + (timeline.Last!.Release.Answers[index].Label is { } label ? $" ({label})" : ""), 28);

    private ChartPoint PointOf(Moment moment, int index, int place, int lines)
    {
        var answer = moment.Release.Answers[index];

        // Alerts would hide each other on the same 0 and 1, so each has a lane.
        double? Height(long? value) => Reading == Reading.Alert ? lines - 1 - place + 0.1 + 0.6 * value : value;
        return new ChartPoint(moment.Release.Step, Height(answer.Value), Reading == Reading.Count ? answer.Bound : null, Height(moment.Truth?[index]));
    }
}
