namespace ContinualDp.Client.Input;

/// <summary>The records of a file in one format.</summary>
internal abstract class RecordSource : IDisposable
{
    protected Record Current { get; private set; } = new();

    /// <summary>Tells the format by the text's opening, and takes the text over.</summary>
    public static RecordSource Open(TextSource text, ColumnNames columns, ColumnOptions options)
    {
        try
        {
            return text.Opening.AsSpan().TrimStart() switch
            {
                ['{', .. var rest] when rest.TrimStart() is ['"' or '}', ..] => new JsonRecords(text, columns),
                ['[', .. var rest] when rest.TrimStart() is ['{', ..] => throw new InputException(
                    $"{text.Name} is one JSON array. Write one object a line, as jq -c '.[]' does."),
                _ => new DelimitedRecords(text, columns, options),
            };
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    /// <summary>The next record, valid until the one after it, or null at the end.</summary>
    public abstract Record? Read();

    /// <summary>Leaves the record last read to its holder: later reads do not overwrite it.</summary>
    public void KeepCurrent() => Current = new();

    public abstract void Dispose();
}
