using System.Globalization;
using Spectre.Console;

namespace ContinualDp.Client.Output;

/// <summary>A small table of text, numbers, truth values and nulls, in any output format.</summary>
internal sealed class Sheet(params string[] columns)
{
    private readonly List<object?[]> _rows = [];

    public void Add(params object?[] cells) => _rows.Add(cells);

    public void Write(Destination destination)
    {
        var writer = destination.Writer;
        switch (destination.Format)
        {
            case OutputFormat.Table:
                destination.Canvas!.Write(ToTable());
                break;
            case OutputFormat.Csv:
                writer.Write($"{string.Join(',', columns)}\n");
                _rows.ForEach(row => writer.Write($"{string.Join(',', row.Select(cell => cell is string text ? SafeText.ForCsv(text, destination.IsScreen) : Plain(cell)))}\n"));
                break;
            default:
                _rows.ForEach(row => writer.Write($"{{{string.Join(',', row.Select((cell, index) => $"{SafeText.ForJson(columns[index])}:{Json(cell)}"))}}}\n"));
                break;
        }
    }

    /// <summary>Writes the one row downward, a column a line, except in JSON.</summary>
    public void WriteAsProperties(Destination destination)
    {
        var properties = new Sheet("property", "value");
        foreach (var (name, value) in columns.Zip(_rows.Single()))
        {
            properties.Add(name, value);
        }

        (destination.Format == OutputFormat.Json ? this : properties).Write(destination);
    }

    /// <summary>Leaves out columns that no row fills.</summary>
    public Table ToTable()
    {
        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        int[] shown = [.. Enumerable.Range(0, columns.Length).Where(index => _rows.Count == 0 || _rows.Exists(row => row[index] is not null))];
        foreach (var index in shown)
        {
            var isNumeric = _rows.Count > 0 && _rows.TrueForAll(row => row[index] is null or long or decimal);
            table.AddColumn(new TableColumn(new Text(columns[index], new Style(decoration: Decoration.Bold))) { Alignment = isNumeric ? Justify.Right : Justify.Left });
        }

        _rows.ForEach(row => table.AddRow(shown.Select(index => new Text(ForPeople(row[index])))));
        return table;
    }

    private static string ForPeople(object? cell) => cell switch
    {
        long number => Limits.Text(number),
        bool isSo => isSo ? "yes" : "",
        _ => SafeText.ForScreen(Plain(cell)),
    };

    private static string Json(object? cell) => cell is null ? "null" : cell is string text ? SafeText.ForJson(text) : Plain(cell);

    private static string Plain(object? cell) => cell is bool isSo ? (isSo ? "true" : "false") : Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "";
}
