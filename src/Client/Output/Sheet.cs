using System.Globalization;
using ContinualDp.Client.Terminals;
using Spectre.Console;

namespace ContinualDp.Client.Output;

/// <summary>A number in a table for people, whose thousands are set apart and whose decimals are kept.</summary>
internal sealed record Figure(decimal Value)
{
    public static Figure? Of(decimal? value) => value is { } number ? new Figure(number) : null;

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);
}

/// <summary>A small table of text, numbers, truth values and nulls, in any output format.</summary>
internal sealed class Sheet(params string[] columns)
{
    private readonly List<object?[]> _rows = [];

    /// <summary>Writes one thing's properties: an object in JSON, and otherwise a row for each that has a value.</summary>
    public static void WriteProperties(Destination destination, List<(string Name, object? Value)> properties)
    {
        var isObject = destination.Format == OutputFormat.Json;
        var sheet = new Sheet(isObject ? [.. properties.Select(property => property.Name)] : ["property", "value"]);
        sheet._rows.AddRange(isObject
            ? [[.. properties.Select(property => property.Value)]]
            : properties.Where(property => property.Value is not null).Select(property => new[] { property.Name, property.Value }));
        sheet.Write(destination);
    }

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

    /// <summary>Leaves out columns that no row fills.</summary>
    public Table ToTable()
    {
        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        int[] shown = [.. Enumerable.Range(0, columns.Length).Where(index => _rows.Count == 0 || _rows.Exists(row => row[index] is not null))];
        foreach (var index in shown)
        {
            var isNumeric = _rows.Count > 0 && _rows.TrueForAll(row => row[index] is null or long or decimal or Figure);
            table.AddColumn(new TableColumn(new Text(columns[index], new Style(decoration: Decoration.Bold))) { Alignment = isNumeric ? Justify.Right : Justify.Left });
        }

        _rows.ForEach(row => table.AddRow(shown.Select(index => new Text(ForPeople(row[index])))));
        return table;
    }

    private static string ForPeople(object? cell) => cell switch
    {
        long number => Limits.Text(number),
        Figure figure => Words.Number(figure.Value),
        bool isSo => isSo ? "yes" : "",
        _ => SafeText.ForScreen(Plain(cell)),
    };

    private static string Json(object? cell) => cell is null ? "null" : cell is string text ? SafeText.ForJson(text) : Plain(cell);

    private static string Plain(object? cell) => cell is bool isSo ? (isSo ? "true" : "false") : Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "";
}
