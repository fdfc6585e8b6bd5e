using System.Globalization;
using System.Xml.Linq;
using static ContinualDp.Client.Charts.SvgPicture;

namespace ContinualDp.Client.Charts;

/// <summary>Draws charts for an SVG picture, each line with its bound as a band.</summary>
internal static class SvgChart
{
    private const int LegendWidth = 260;
    private const int PlotWidth = 670;
    private const int PlotHeight = 340;
    private const int PanelHeight = PlotHeight + 50;
    private const int MostValueTicks = 7;

    public static Drawing Draw(List<Chart> charts)
    {
        var left = 24 + LetterWidth * charts.SelectMany(chart => chart.ValueTicks(MostValueTicks)).Select(tick => tick.Label.Length).Append(6).Max();
        List<XElement> panels = [.. charts.Select((chart, index) => Panel(chart, left, TitleHeight + index * PanelHeight))];
        return new Drawing(panels, left, left + PlotWidth + LegendWidth, charts.Count * PanelHeight);
    }

    private static XElement Panel(Chart chart, int left, int top)
    {
        var panel = Element("g", ("transform", $"translate({left} {top})"));
        foreach (var (up, label) in chart.ValueTicks(MostValueTicks))
        {
            var y = (1 - up) * PlotHeight;
            panel.Add(Path($"M0 {y:0.#}H{PlotWidth}", Grid), Text(-8, y + 4, label, Faint, ("text-anchor", "end")));
        }

        panel.Add(Path($"M0 {PlotHeight}H{PlotWidth}", Faint));
        foreach (var (across, label) in chart.StepTicks(5))
        {
            panel.Add(Path($"M{across * PlotWidth:0.#} {PlotHeight}v5", Faint), Text(across * PlotWidth, PlotHeight + 20, label, Faint, ("text-anchor", "middle")));
        }

        panel.Add(Text(PlotWidth + 44, PlotHeight + 20, chart.TimeNote, Faint));
        panel.Add(chart.Lines.SelectMany(line => Bands(chart, line)));
        foreach (var line in chart.Lines)
        {
            panel.Add(Path(Trace(chart, line, point => point.Value), line.Color, ("stroke-width", line.Points.Length == 1 ? 8 : 1.8), ("stroke-linecap", "round")));
            panel.Add(chart.HasTruth ? Path(Trace(chart, line, point => point.Truth), Ink, ("stroke-dasharray", "4 3")) : null);
        }

        panel.Add(Legend(chart));
        return panel;
    }

    private static IEnumerable<XElement> Legend(Chart chart)
    {
        const int x = PlotWidth + 20;
        var y = 10;
        foreach (var line in chart.Lines)
        {
            yield return Path($"M{x} {y}h18", line.Color, ("stroke-width", 3));
            yield return Text(x + 24, y + 4, line.Name, Ink);
            y += LineHeight;
        }

        if (chart.HasTruth)
        {
            yield return Path($"M{x} {y}h18", Ink, ("stroke-dasharray", "4 3"));
            yield return Text(x + 24, y + 4, $"{chart.TruthName}: NOT PRIVATE", Alarm);
            y += LineHeight;
        }

        if (chart.Omitted > 0)
        {
            yield return Text(x + 24, y + 4, $"and {Limits.Text(chart.Omitted)} more", Faint);
        }
    }

    // A band must not bridge steps that have no answer.
    private static IEnumerable<XElement> Bands(Chart chart, ChartLine line)
    {
        for (var start = 0; start < line.Points.Length; start++)
        {
            ChartPoint[] run = [.. line.Points.Skip(start).TakeWhile(point => point.Low is not null)];
            var outline = run.Select(point => At(chart, point, point.High)).Concat(run.Reverse().Select(point => At(chart, point, point.Low)));
            if (run.Length > 0)
            {
                yield return run.Length == 1
                    ? Path($"M{string.Join('L', outline)}", line.Color, ("stroke-opacity", line.Points.Length == 1 ? 1 : 0.3))
                    : Element("polygon", ("points", string.Join(' ', outline)), ("fill", line.Color), ("fill-opacity", 0.18));
            }

            start += run.Length;
        }
    }

    // A step without an answer breaks the line. "h0" lets a lone point show.
    private static string Trace(Chart chart, ChartLine line, Func<ChartPoint, double?> height) => string.Concat(line.Points.Select((point, index) =>
        height(point) is not { } value ? "" : index > 0 && height(line.Points[index - 1]) is not null ? $"L{At(chart, point, value)}" : $"M{At(chart, point, value)}h0"));

    private static string At(Chart chart, ChartPoint point, double? value) =>
        string.Create(CultureInfo.InvariantCulture, $"{chart.Across(point.Step) * PlotWidth:0.#},{(1 - chart.Up(value!.Value)) * PlotHeight:0.#}");
}
