using System.Globalization;
using ContinualDp.Client.Specs;
using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.Charts;

/// <summary>A step of one series. It has a band only where its bound is a distance from the truth.</summary>
internal readonly record struct ChartPoint(long Step, double? Value, double? Truth, double? Low = null, double? High = null);

internal sealed record ChartLine(string Name, string Color, ChartPoint[] Points);

/// <summary>Series that share a scale, ready to draw on any surface.</summary>
internal sealed class Chart
{
    // Okabe and Ito's colours, which colour-blind readers can tell apart, with grey and violet for black and yellow.
    private static readonly string[] Colors = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#8c6bd1", "#8a8a8a"];

    private readonly Release _first;
    private readonly Release _last;
    private readonly TimeAxis? _times;

    private Chart(Timeline timeline, Reading reading)
    {
        var samples = timeline.Samples;
        var shown = timeline.Leading(Colors.Length, index => timeline.Readings[index] == reading);
        (Reading, _first, _last) = (reading, samples[0].Release, samples[^1].Release);
        _times = (_first.Time, _last.Time) is ({ } start, { } end) ? new TimeAxis(timeline.Schedule, start, end) : null;
        TruthName = samples[0].Uncapped is null ? "truth" : "capped truth";
        Omitted = timeline.Readings.Count(other => other == reading) - shown.Length;
        Lines = [.. shown.Select((index, place) =>
            new ChartLine(NameOf(timeline, index), Colors[place], PointsOf(timeline, index, lane: shown.Length - 1 - place)))];

        double[] heights = [.. Lines.SelectMany(line => line.Points)
            .SelectMany(point => new[] { point.Value, point.Low, point.High, point.Truth }).OfType<double>()];
        IsEmpty = heights.Length == 0;
        (Low, High) = IsEmpty ? (0, 1) : (heights.Min(), heights.Max());
        Low = reading is Reading.Position or Reading.Value ? Low : Math.Min(Low, 0);
        High = reading == Reading.Alert ? Lines.Length : Math.Max(High, Low + Math.Max(IsWhole ? 1 : 1e-6, Math.Abs(Low) * 1e-9));
    }

    public Reading Reading { get; }

    public bool HasBands => Reading is not (Reading.Position or Reading.Alert);

    public ChartLine[] Lines { get; }

    /// <summary>How many series did not fit.</summary>
    public int Omitted { get; }

    /// <summary>How to read the times; empty where steps have none.</summary>
    public string TimeNote => _times?.Note ?? "";

    public bool IsEmpty { get; }

    public bool HasTruth => Lines.Any(line => line.Points.Any(point => point.Truth is not null));

    public string TruthName { get; }

    public double Low { get; }

    public double High { get; }

    private bool IsWhole => Reading is not (Reading.Sum or Reading.Value);

    /// <summary>A chart for each way of reading, since counts, sums and values have no common scale.</summary>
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

        var gap = Round.Gap((High - Low) / most, IsWhole);
        var format = $"N{Math.Max(0, -(int)Math.Floor(Math.Log10(gap) + 1e-9))}";
        var first = Math.Ceiling(Low / gap);
        return Enumerable.Range(0, (int)(Math.Floor(High / gap) - first) + 1)
            .Select(index => (first + index) * gap)
            .Select(value => (Up(value), (value + 0.0).ToString(format, CultureInfo.InvariantCulture)));
    }

    /// <summary>Round times, or round step numbers, at most about so many.</summary>
    public IEnumerable<(double Across, string Label)> StepTicks(int most) => _times?.Ticks(most)
        ?? Round.Multiples((long)Round.Gap((_last.Step - _first.Step + 1.0) / most), _first.Step, _last.Step)
            .Select(step => (Across(step), $"step {Limits.Text(step)}"));

    private static string NameOf(Timeline timeline, int index) =>
        SafeText.Shortened(timeline.Series[index] + (timeline.Last!.Release.Answers[index].Label is { } label ? $" ({label})" : ""), 28);

    private ChartPoint[] PointsOf(Timeline timeline, int index, int lane)
    {
        var samples = timeline.Samples;

        // No true mean or quantile lies outside the universe, so a band ends there.
        var (least, most) = Reading == Reading.Value ? timeline.Range!.Value : (decimal.MinValue, decimal.MaxValue);
        double? Edge(decimal? edge) => HasBands && edge is { } height ? (double)Math.Clamp(height, least, most) : null;
        return [.. samples.Select((moment, place) =>
        {
            var (step, answer, truth) = (moment.Release.Step, moment.Release.Answers[index], (double?)moment.Truth?[index]);
            if (timeline.Alerts[index] is not { } alert)
            {
                var (value, bound) = (answer.DecimalValue, answer.DecimalBound);
                return new ChartPoint(step, (double?)value, truth, Edge(value - bound), Edge(value + bound));
            }

            // Alerts would hide each other on the same 0 and 1, so each has a lane.
            var wasOn = alert.WasOn(place == 0 ? step - 1 : samples[place - 1].Release.Step, step);
            return new ChartPoint(step, lane + (wasOn ? 0.7 : 0.1), lane + 0.1 + 0.6 * truth);
        })];
    }
}
