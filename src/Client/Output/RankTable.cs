using ContinualDp.Client.Charts;
using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.Output;

/// <summary>Keys in order on a terminal, each with a bar that is solid as far as its count is sure, and shaded as far as it may reach.</summary>
internal static class RankTable
{
    private const int NarrowestBar = 10;
    private const int WidestBar = 40;

    // The rank, value and bound with their borders, and each exact column.
    private const int NumbersWidth = 34;
    private const int ExactWidth = 11;

    public static Sheet Of(Ranking ranking, int width)
    {
        var exactColumns = ranking.Keys is [var first, ..] ? new[] { first.Truth, first.Uncapped }.Count(exact => exact is not null) : 0;
        var keyWidth = ranking.Keys.Select(key => SafeText.ForScreen(key.Key).Length).DefaultIfEmpty().Max();
        var room = Math.Min(width - NumbersWidth - exactColumns * ExactWidth - keyWidth, WidestBar);
        var sheet = new Sheet("#", "key", "value", "± bound", "truth", "uncapped", "");
        foreach (var (place, key) in ranking.Keys.Index())
        {
            // Keys that are cut short could look alike, so the bars give way to them.
            var bar = room < NarrowestBar ? null : Bar(ranking, key, room);
            sheet.Add(place + 1L, key.Key, key.Value, key.Bound, Figure.Of(key.Truth), Figure.Of(key.Uncapped), bar);
        }

        return sheet;
    }

    private static string Bar(Ranking ranking, RankedKey key, int width)
    {
        int Cells(double count) => (int)Math.Round(ranking.Across(count) * width);
        return new string('█', Cells((double)key.Value - key.Bound)).PadRight(Cells((double)key.Value + key.Bound), '░');
    }
}
