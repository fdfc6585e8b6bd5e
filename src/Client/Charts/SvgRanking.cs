using System.Globalization;
using System.Xml.Linq;
using ContinualDp.Client.Terminals;
using static ContinualDp.Client.Charts.SvgPicture;

namespace ContinualDp.Client.Charts;

/// <summary>Draws keys for an SVG picture, as bars with error bars. A last, grey one is as long as an absent key can be.</summary>
internal static class SvgRanking
{
    private const int Left = 24;
    private const int PlotWidth = 600;
    private const int NumbersWidth = 170;
    private const int RowHeight = 24;
    private const int BarHeight = 16;
    private const int LongestKey = 44;
    private const int MostTicks = 6;
    private const string Absent = "any absent key";

    public static Drawing Draw(Ranking ranking)
    {
        string[] names = [.. ranking.Keys.Select(key => SafeText.Shortened(key.Key, LongestKey)), Absent];
        var (start, bottom) = (Left + LetterWidth * names.Max(name => name.Length), names.Length * RowHeight);
        double X(double count) => Math.Round(ranking.Across(count) * PlotWidth, 1);
        var panel = Element("g", ("transform", $"translate({start} {TitleHeight + LineHeight})"));
        panel.Add(Text(Left - start, -12, ranking.Heading, Ink), Text(Left - start, bottom + 2 * LineHeight + 8, ranking.Note, Faint));
        foreach (var tick in Round.Multiples((long)Round.Gap(ranking.High / MostTicks), 0, long.CreateSaturating(ranking.High)))
        {
            panel.Add(Path($"M{X(tick)} 0V{bottom}", Grid), Text(X(tick), bottom + 16, Limits.Text(tick), Faint, ("text-anchor", "middle")));
        }

        foreach (var (place, key) in ranking.Keys.Index())
        {
            var (y, low, high) = (MiddleOf(place), X((double)key.Value - key.Bound), X((double)key.Value + key.Bound));
            panel.Add(Row(y, names[place], X(key.Value), "#8fc1e3", Ink, $"{Limits.Text(key.Value)} ± {Limits.Text(key.Bound)}"));
            panel.Add(Path(string.Create(CultureInfo.InvariantCulture, $"M{low} {y - 4}v8m0 -4H{high}m0 -4v8"), Ink));
            panel.Add(key.Truth is { } truth ? Element("circle", ("cx", X((double)truth)), ("cy", y), ("r", 3), ("fill", Alarm)) : null);
        }

        var size = ranking.AbsentBelow;
        panel.Add(Row(MiddleOf(ranking.Keys.Length), Absent, X(size), "#d0d0d0", Faint, $"below {Limits.Text(size)}"));
        if (ranking.Keys is [{ Truth: not null } first, ..])
        {
            var legend = $"● {(first.Uncapped is null ? "truth" : "capped truth")}: NOT PRIVATE";
            panel.Add(Text(PlotWidth + NumbersWidth - Left, -12, legend, Alarm, ("text-anchor", "end")));
        }

        return new Drawing([panel], Left, start + PlotWidth + NumbersWidth, bottom + 3 * LineHeight);
    }

    private static int MiddleOf(int place) => place * RowHeight + RowHeight / 2;

    private static XElement[] Row(int y, string name, double length, string fill, string ink, string numbers) =>
    [
        Text(-8, y + 4, name, ink, ("text-anchor", "end")),
        Element("rect", ("y", y - BarHeight / 2), ("width", length), ("height", BarHeight), ("fill", fill)),
        Text(PlotWidth + 16, y + 4, numbers, ink),
    ];
}
