using nietras.SeparatedValues;

namespace ContinualDp.Client.Input;

/// <summary>A line of the opening, split by one separator into clean names.</summary>
internal sealed record Header(int Line, int LineCount, int Offset, char Separator, string[] Names)
{
    public int Width { get; } = Names.Count(name => name.Length > 0);

    /// <summary>Whether it has a number or a date, as data and lines such as "Exported,2024-01-31" do.</summary>
    public bool HasNumbers { get; } = Names.Any(name => name.TrimStart('-') is [>= '0' and <= '9', ..]);
}

/// <summary>Finds the header among title lines, and with it the separator, by the columns that the flags name.</summary>
internal sealed class HeaderFinder(TextSource text, ColumnNames columns, ColumnOptions options)
{
    public const int MaxTitleLines = 100;

    // The tab is first so that it wins for a single column, whose cells may well hold commas.
    private const string Separators = "\t,;|";

    public Header Find()
    {
        var lines = SplitLines();
        if (lines.All(line => line.Width == 0))
        {
            throw new InputException(options.HeaderLine is null
                ? $"{text.Name} has no header: it is empty, or starts with {MaxTitleLines} empty lines."
                : $"--header-line must be a line of {text.Name} that is not empty, and at most {MaxTitleLines}.");
        }

        var most = lines.Max(Matches);
        var header = most == 0 ? ChooseByShape(lines) : ChooseByNames(lines, most);
        foreach (var field in columns.InUse)
        {
            var count = columns.Find(field, header.Names).Length;
            if (count != 1)
            {
                throw InputException.At(text.Name, header.Line, count == 0
                    ? columns.DescribeMissing(field, [.. header.Names.Where(name => name.Length > 0)])
                    : $"several columns are named {InputException.Quote(columns[field])}. Rename all but one.");
            }
        }

        return header;
    }

    /// <summary>With no name to go by, the header is the first line of words that is as wide as most lines are.</summary>
    private Header ChooseByShape(List<Header> lines)
    {
        var filled = lines.FindAll(line => line.Width > 0);
        var usual = filled.CountBy(line => line.Width).MaxBy(pair => (pair.Value, pair.Key)).Key;
        var first = filled.First(line => line.Width >= usual);
        var rival = filled.Find(line => line.Line > first.Line && line.Width >= usual && !line.HasNumbers && FollowsGap(lines, line)
            && !line.Names.SequenceEqual(first.Names) && lines.Exists(below => below.Line == line.Line + 1 && below.HasNumbers));
        if (first.HasNumbers)
        {
            return rival ?? filled.FindLast(line => line.Line < first.Line && !line.HasNumbers && line.Width > 1) ?? first;
        }

        return rival is null || columns.InUse.Length > 0 ? rival ?? first : throw Ambiguous(first, rival);
    }

    private InputException Ambiguous(Header first, Header later) =>
        InputException.At(text.Name, later.Line, $"this or line {first.Line} could be the header. Say which with --header-line.");

    private static bool FollowsGap(List<Header> lines, Header line) => lines.Exists(above => above.Line == line.Line - 1 && above.Width == 0);

    private Header ChooseByNames(List<Header> lines, int matches)
    {
        var candidates = lines.FindAll(line => Matches(line) == matches);
        var header = candidates[0];
        foreach (var later in candidates)
        {
            var isData = later.HasNumbers && header.Width > 1;
            if (later.Line < header.Line + header.LineCount || isData || later.Names.SequenceEqual(header.Names))
            {
                continue;
            }

            var followsGap = FollowsGap(lines, later);
            if ((later.Width > header.Width && (followsGap || header.Width == 1)) || (header.HasNumbers && !later.HasNumbers))
            {
                header = later;
            }
            else if (followsGap || later.Width > header.Width)
            {
                throw Ambiguous(header, later);
            }
        }

        return header;
    }

    private int Matches(Header line) => columns.InUse.Count(field => line.Names.Contains(columns[field], StringComparer.OrdinalIgnoreCase));

    private List<Header> SplitLines()
    {
        List<Header> lines = [];
        var opening = text.Opening;
        for (int line = 1, start = 0; line <= MaxTitleLines && start < opening.Length; line++)
        {
            var end = LineEnd(start);
            if (end - start > TextSource.MaxRecordLength)
            {
                throw text.TooLong(line);
            }

            if (options.HeaderLine is null || options.HeaderLine == line)
            {
                var record = opening[start..RecordEnd(start, end)];
                lines.Add(Separators
                    .Where(separator => separator == Separators[0] || record.Contains(separator, StringComparison.Ordinal))
                    .Select(separator => new Header(line, record.AsSpan().Count('\n') + 1, start, separator, Split(record, separator)))
                    .MaxBy(header => (Matches(header), header.Names.Length))!);
            }

            start = end + 1;
        }

        return lines;
    }

    private int LineEnd(int start) => text.Opening.IndexOf('\n', start) is >= 0 and var end ? end : text.Opening.Length;

    /// <summary>Takes in the next few lines if they close a quote, as in a column name with a line break.</summary>
    private int RecordEnd(int start, int lineEnd)
    {
        const int maxLines = 10;
        for (int end = lineEnd, lines = 0; !options.NoQuotes && lines < maxLines && end < text.Opening.Length; end = LineEnd(end + 1), lines++)
        {
            if (text.Opening.AsSpan(start..end).Count('"') % 2 == 0)
            {
                return end;
            }
        }

        return lineEnd;
    }

    private string[] Split(string record, char separator)
    {
        using var reader = DelimitedRecords.SepOptions(separator, options).FromText(record);
        if (!reader.MoveNext())
        {
            return [];
        }

        var names = new string[reader.Current.ColCount];
        for (var i = 0; i < names.Length; i++)
        {
            var name = reader.Current[i].ToString().Trim();
            name = !options.NoQuotes && name is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal) : name;
            names[i] = name.Length == 0 ? name : ColumnNames.Clean(name);
        }

        return names;
    }
}
