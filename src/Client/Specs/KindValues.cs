using ContinualDp.Client.CommandLine;
using ContinualDp.Client.Input;

namespace ContinualDp.Client.Specs;

/// <summary>Reads the flags whose values have a form of their own.</summary>
internal static class KindValues
{
    private static readonly string[] AskWords =
        ["max", "min", "median", "quantile", "top", "leaders", "histogram", "custom", "count", "predecessor", "successor", "nearest"];

    public static IReadOnlyList<string> Categories(Arguments given) => CategoryList.Parse(given.Required(SpecFlags.Categories));

    public static int CategoriesPerEvent(Arguments given) => (int)(given.Whole(SpecFlags.MaxCategories, 1, Limits.Categories + 1) ?? 1);

    public static Universe Universe(Arguments given) => given.Required(SpecFlags.Universe) is var text && text.Split("..") is [var low, var high]
        ? new Universe(WholeNumberText.Parse(low, SpecFlags.Universe.Name), WholeNumberText.Parse(high, SpecFlags.Universe.Name))
        : throw new InputException($"{SpecFlags.Universe}: {InputException.Quote(text)} is not a range such as 0..999.");

    public static Ask[] Asks(string? list) =>
        [.. (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(ParseAsk)];

    private static Ask ParseAsk(string text)
    {
        try
        {
            return Ask.Parse(text);
        }
        catch (ContinualDpException error) when (text.Split(':')[0] is var word && !AskWords.Contains(word, StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException($"{SpecFlags.Ask}: {error.Message}{Suggestions.DidYouMean(word, AskWords)}", error);
        }
    }
}
