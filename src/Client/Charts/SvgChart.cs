using System.Globalization;
using System.Xml.Linq;
using ContinualDp.Client.Terminals;
using ContinualDp.Predecessor;

namespace ContinualDp.Client.Charts;

/// <summary>Draws charts as one SVG picture, each count with its bound as a band.</summary>
internal static class SvgChart
{
    private const int LegendWidth = 260;
    private const int LetterWidth = 8;
    private const int PlotWidth = 670;
    private const int PlotHeight = 340;
    private const int PanelHeight = PlotHeight + 50;
    private const int TitleHeight = 72;
    private const int MostValueTicks = 7;
    private const int LineHeight = 20;
    private const int CaptionLetters = 120;
    private const string Ink = "#222222";
    private const string Faint = "#666666";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(TextWriter writer, List<Chart> charts, string title, string terms, string promise)
    {
        List<string> caption = [.. Wrap(charts.Count == 0 ? "There are no values to draw." : promise)];
        var bottom = TitleHeight + charts.Count * PanelHeight + 8;
        var height = bottom + caption.Count * LineHeight;
        var left = 24 + LetterWidth * charts.SelectMany(chart => chart.ValueTicks(MostValueTicks)).Select(tick => tick.Label.Length).Append(6).Max();
        var width = left + PlotWidth + LegendWidth;
        var picture = Element("svg", ("width", width), ("height", height), ("viewBox", $"0 0 {width} {height}"), ("font-family", "sans-serif"), ("font-size", 13));
        picture.Add(
            new XElement(Svg + "title", $"{title} {terms}"),
            Element("rect", ("width", width), ("height", height), ("fill", "white")),
            Text(left, 32, title, Ink, ("font-size", 17), ("font-weight", "bold")),
            Text(left, 52, terms, Faint),
            charts.Select((chart, index) => Panel(chart, left, TitleHeight + index * PanelHeight)),
            caption.Select((line, index) => Text(left, bottom + index * LineHeight, line, Faint)));
        writer.WriteLine(picture);
    }

    private static XElement Panel(Chart chart, int left, int top)
    {
        var panel = Element("g", ("transform", $"translate({left} {top})"));
        foreach (var (up, label) in chart.ValueTicks(MostValueTicks))
        {
            var y = (1 - up) * PlotHeight;
            panel.Add(Path($"M0 {y:0.#}H{PlotWidth}", "#e4e4e4"), Text(-8, y + 4, label, Faint, ("text-anchor", "end")));
        }

        panel.Add(Path($"M0 {PlotHeight}H{PlotWidth}", Faint));
        foreach (var (across, label) in chart.StepTicks(5))
        {
            panel.Add(Path($"M{across * PlotWidth:0.#} {PlotHeight}v5", Faint), Text(across * PlotWidth, PlotHeight + 20, label, Faint, ("text-anchor", "middle")));
        }

        panel.Add(Text(PlotWidth + 44, PlotHeight + 20, chart.TimeNote, Faint));
        panel.Add(chart.Lines.Select(line => Band(chart, line)));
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
            yield return Text(x + 24, y + 4, $"{chart.TruthName}: NOT PRIVATE", "#c00000");
            y += LineHeight;
        }

        if (chart.Omitted > 0)
        {
            yield return Text(x + 24, y + 4, $"and {Limits.Text(chart.Omitted)} more", Faint);
        }
    }

    private static XElement? Band(Chart chart, ChartLine line)
    {
        var bounded = Array.FindAll(line.Points, point => point is { Value: not null, Bound: not null });
        var outline = bounded.Select(point => At(chart, point, point.Value + point.Bound)).Concat(bounded.Reverse().Select(point => At(chart, point, point.Value - point.Bound)));
        return bounded.Length == 0 ? null
            : bounded.Length == 1 ? Path($"M{string.Join('L', outline)}", line.Color)
            : Element("polygon", ("points", string.Join(' ', outline)), ("fill", line.Color), ("fill-opacity", 0.18));
    }

    // A step without an answer breaks the line. "h0" lets a lone point show.
    private static string Trace(Chart chart, ChartLine line, Func<ChartPoint, double?> height) => string.Concat(line.Points.Select((point, index) =>
        height(point) is not { } value ? "" : index > 0 && height(line.Points[index - 1]) is not null ? $"L{At(chart, point, value)}" : $"M{At(chart, point, value)}h0"));

    private static string At(Chart chart, ChartPoint point, double? value) =>
        string.Create(CultureInfo.InvariantCulture, $"{chart.Across(point.Step) * PlotWidth:0.#},{(1 - chart.Up(value!.Value)) * PlotHeight:0.#}");

    private static IEnumerable<string> Wrap(string text)
    {
        while (text.Length > CaptionLetters && text.LastIndexOf(' ', CaptionLetters) is > 0 and var space)
        {
            yield return text[..space];
            text = text[(space + 1)..];
        }

        yield return text;
    }

    private static XElement Path(string outline, string color, params (string, object)[] more) =>
        Element("path", [("d", outline), ("stroke", color), ("fill", "none"), .. more]);

    private static XElement Text(double x, double y, string text, string color, params (string, object)[] more)
    {
        var element = Element("text", [("x", Math.Round(x, 1)), ("y", Math.Round(y, 1)), ("fill", color), .. more]);
        element.Value = SafeText.ForScreen(text);
        return element;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
