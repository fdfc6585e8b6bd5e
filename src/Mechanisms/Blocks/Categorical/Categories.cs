using System.Text;

namespace ContinualDp.Categorical;

/// <summary>The declared categories, matched without regard to case, outer spaces or Unicode form.</summary>
internal sealed class Categories
{
    public const string Other = "(other)";
    private const string Property = "Categories";

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _columns;

    public Categories(IReadOnlyList<string>? declared)
    {
        if (declared is null or [])
        {
            throw ContinualDpException.Invalid("The list of categories is missing. It is never taken from the data, since that would reveal who is in it.", Property);
        }

        Limits.Require(declared.Count, 1, Limits.Categories, "The number of categories", Property);
        var columns = new Dictionary<string, int>(declared.Count, StringComparer.OrdinalIgnoreCase);
        foreach (var name in declared)
        {
            Limits.RequireName(name, "A category", Property);
            if (name.Trim().Equals(Other, StringComparison.OrdinalIgnoreCase))
            {
                throw ContinualDpException.Invalid($"'{Other}' cannot be declared: it stands for all undeclared categories.", Property);
            }

            if (!columns.TryAdd(Composed(name.Trim()), columns.Count))
            {
                throw ContinualDpException.Invalid($"The category '{name.Trim()}' is declared twice (case and outer spaces do not count).", Property);
            }
        }

        Names = [.. declared.Select(name => name.Trim())];
        _columns = columns.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of declared categories, which is also the column of <see cref="Other"/>.</summary>
    public int Count => Names.Count;

    public int ColumnOf(ReadOnlySpan<char> name)
    {
        name = name.Trim();
        return _columns.TryGetValue(name, out var column) || (!Ascii.IsValid(name) && _columns.TryGetValue(Composed(name.ToString()), out column))
            ? column
            : Count;
    }

    // Encoding replaces lone surrogates, and the noncharacter U+FFFE goes too: normalization throws on both.
    public static string Composed(string name) =>
        Ascii.IsValid(name) ? name : Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(name)).Replace('\uFFFE', '\uFFFD').Normalize();
}
