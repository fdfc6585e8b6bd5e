using ContinualDp.Client.Specs;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace ContinualDp.Client.Charts;

/// <summary>Draws a chart in Braille characters, each of which is two dots wide and four high.</summary>
internal sealed class TerminalChart
{
    private const int WidestPlot = 110;
    private const char NoDots = '\u2800';

    private static readonly int[] DotBits = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
    private static readonly Style Faint = new(Color.Grey);

    private readonly Chart _chart;
    private readonly int _rows;
    private readonly int _columns;
    private readonly (int Dots, Style Style)[] _cells;

    private TerminalChart(Chart chart, int rows, int columns) => (_chart, _rows, _columns, _cells) = (chart, rows, columns, new (int, Style)[rows * columns]);

    public static void Draw(IAnsiConsole canvas, Chart chart) => canvas.Write(Render(chart, canvas.Profile.Width));

    public static IRenderable Render(Chart chart, int width, int rows = 12)
    {
        var ticks = chart.ValueTicks(rows / 3 + 1).ToList();
        var margin = ticks.Select(tick => tick.Label.Length).DefaultIfEmpty().Max() + 1;
        var plot = new TerminalChart(chart, chart.Reading == Reading.Alert ? 2 * chart.Lines.Length : rows, Math.Clamp(width - margin - 2, 10, WidestPlot));
        var hasBand = chart is { Lines.Length: 1, HasBands: true };
        foreach (var line in chart.Lines)
        {
            plot.Trace(line, point => point.Truth, Faint);
            if (hasBand)
            {
                plot.Trace(line, point => point.Low, Faint, isDotted: true);
                plot.Trace(line, point => point.High, Faint, isDotted: true);
            }
        }

        foreach (var line in chart.Lines)
        {
            plot.Trace(line, point => point.Value, new Style(Color.FromHex(line.Color)));
        }

        return new Spectre.Console.Rows(plot.Frame(ticks, margin), Legend(chart, hasBand));
    }

    private static Paragraph Legend(Chart chart, bool hasBand)
    {
        var legend = new Paragraph();
        foreach (var line in chart.Lines)
        {
            legend.Append("━━\u00a0", new Style(Color.FromHex(line.Color))).Append($"{line.Name}  ");
        }

        return legend
            .Append(chart.HasTruth ? $"━━\u00a0{chart.TruthName}  " : "", Faint)
            .Append(hasBand ? "··\u00a0bound  " : "", Faint)
            .Append(chart.Omitted > 0 ? $"and {Limits.Text(chart.Omitted)} more  " : "", Faint)
            .Append(chart.Reading == Reading.Alert ? "raised is on  " : "", Faint)
            .Append(chart.TimeNote, Faint);
    }

    private int DotRow(double up) => (int)Math.Round(Math.Clamp(1 - up, 0, 1) * (4 * _rows - 1));

    private void Trace(ChartLine line, Func<ChartPoint, double?> height, Style style, bool isDotted = false)
    {
        (int X, int Y)? previous = null;
        foreach (var point in line.Points)
        {
            (int X, int Y)? dot = height(point) is { } value ? ((int)Math.Round(_chart.Across(point.Step) * (2 * _columns - 1)), DotRow(_chart.Up(value))) : null;
            if (dot is var (toX, toY) && (previous ?? dot) is var (fromX, fromY))
            {
                var length = Math.Max(1, Math.Max(toX - fromX, Math.Abs(toY - fromY)));
                for (var i = 0; i <= length; i++)
                {
                    var (x, y) = (fromX + (int)Math.Round((double)(toX - fromX) * i / length), fromY + (int)Math.Round((double)(toY - fromY) * i / length));
                    if (!isDotted || x % 4 == 0)
                    {
                        ref var cell = ref _cells[y / 4 * _columns + x / 2];
                        cell = (cell.Dots | DotBits[y % 4 * 2 + x % 2], style);
                    }
                }
            }

            previous = dot;
        }
    }

    private Paragraph Frame(List<(double Up, string Label)> ticks, int margin)
    {
        var frame = new Paragraph { Overflow = Overflow.Crop };
        for (var row = 0; row < _rows; row++)
        {
            var label = ticks.Find(tick => DotRow(tick.Up) / 4 == row).Label;
            frame.Append(label is null ? $"{new string(' ', margin)}│" : $"{label.PadLeft(margin - 1)} ┤", Faint);
            foreach (var (dots, style) in _cells.AsSpan(row * _columns, _columns))
            {
                frame.Append(dots == 0 ? " " : ((char)(NoDots + dots)).ToString(), dots == 0 ? Style.Plain : style);
            }

            frame.Append("\n");
        }

        var (axis, labels) = (new string('─', _columns).ToCharArray(), "");
        foreach (var (across, label) in _chart.StepTicks(Math.Max(2, _columns / 17)))
        {
            var column = (int)Math.Round(across * (_columns - 1));
            var start = Math.Max(0, Math.Min(column - label.Length / 2, _columns - label.Length));
            if (labels.Length == 0 || start > labels.Length)
            {
                (axis[column], labels) = ('┬', labels.PadRight(start) + label);
            }
        }

        return frame.Append($"{new string(' ', margin)}└{new string(axis)}\n{new string(' ', margin + 1)}{labels}", Faint);
    }
}
