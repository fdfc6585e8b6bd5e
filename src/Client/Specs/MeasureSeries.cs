using ContinualDp.Asks;

namespace ContinualDp.Client.Specs;

/// <summary>What the series of a measure are, each of which is an ask or <c>CATEGORY/ask</c>.</summary>
internal static class MeasureSeries
{
    private const int MostAsksInTitle = 4;

    public static Reading ReadingOf(string series) => Ask.Parse(series[(series.LastIndexOf('/') + 1)..]).Type switch
    {
        AskType.Total => Reading.Count,
        AskType.Sum => Reading.Sum,
        _ => Reading.Value,
    };

    /// <summary>The place of the ask whose error a plan predicts: the first that is not the count.</summary>
    public static int LeadingAsk(MeasureSpec spec) => spec.Asks.Index().FirstOrDefault(ask => ask.Item.Type != AskType.Total).Index;

    public static string TitleOf(MeasureSpec spec)
    {
        string[] asks = [.. spec.Asks.Select(ask => ask.ToString().ToLowerInvariant().Replace(':', ' '))];
        var listed = asks.Length == 1 ? asks[0]
            : asks.Length <= MostAsksInTitle ? $"{string.Join(", ", asks[..^1])} and {asks[^1]}"
            : "measures";
        return $"{char.ToUpperInvariant(listed[0])}{listed[1..]} of the values{(spec.Categories is null ? "" : " by category")}";
    }
}
