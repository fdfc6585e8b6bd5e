using ContinualDp.Client.Errors;

namespace ContinualDp.Client.Rows;

/// <summary>Tells the lines that speak for JSON Lines from those that speak for a table, each by itself.</summary>
internal static class FormatSigns
{
    private const string Advice = "Say which the file is with --input-format csv or --input-format jsonl.";

    public static bool StartsAsObject(ReadOnlySpan<char> text) =>
        text.TrimStart() is ['{', .. var rest] && rest.TrimStart() is ['"' or '}', ..];

    /// <summary>Stops at a line of a table that could be a row of JSON Lines with a column in use.</summary>
    public static void RefuseObject(ReadOnlySpan<char> line, ColumnNames columns, string source, long number)
    {
        if (!StartsAsObject(line) || line.TrimEnd() is not [.., '}'])
        {
            return;
        }

        // An escape could spell any key.
        var text = ColumnNames.Clean(line.ToString());
        if (columns.InUse.Length == 0 || text.Contains("\\u", StringComparison.Ordinal) || columns.InUse.Any(HasKey))
        {
            throw InputException.At(source, number, $"this is a JSON object, but the file starts as a table. {Advice}");
        }

        bool HasKey(Field field) => text.Contains($"\"{columns[field]}", StringComparison.OrdinalIgnoreCase)
            || text.Contains($"\" {columns[field]}", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Stops at a bad line of JSON Lines that could be the header of a table.</summary>
    public static void RefuseHeader(ReadOnlySpan<char> line, HeaderSplitter splitter, string source, long number)
    {
        if (!StartsAsObject(line) && splitter.Split(line.ToString(), line: 1, offset: 0).Missing == 0)
        {
            throw InputException.At(source, number, $"this could be the header of a table, but the file starts as JSON. {Advice}");
        }
    }
}
