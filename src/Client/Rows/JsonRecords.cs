using System.Text;
using System.Text.Json;
using ContinualDp.Client.Bytes;
using ContinualDp.Client.Errors;

namespace ContinualDp.Client.Rows;

/// <summary>The records of a JSON Lines file: one object a line, whose keys are the columns.</summary>
/// <remarks>Each line is read by itself. What other lines held only words a message, or stops the command at the end.</remarks>
internal sealed class JsonRecords(TextSource text, ColumnNames columns, ColumnOptions options) : RecordSource
{
    private const int MaxKeysKept = 200;

    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true };
    private static readonly Problem NotAnObject = new("the line is not one whole JSON object. Write one object a line.");

    private readonly LineReader lines = new(text);
    private readonly HeaderSplitter splitter = new(columns, options);
    private readonly Field[] fields = [.. Enum.GetValues<Field>().Where(field => columns[field] is not null)];
    private readonly int categoryParts = columns.InUse.Where(ColumnNames.IsCategory).Sum(Bit);
    private readonly int wanted = columns.InUse.Sum(Bit);
    private readonly List<string> keys = [];
    private readonly Problem?[] missing = new Problem?[ColumnNames.FieldCount];
    private byte[] utf8 = [];
    private char[] chars = [];
    private int everSeen;
    private bool hasObjects;

    public override ColumnNames Columns => columns;

    public override Record? Read()
    {
        if (!lines.Read(out var line))
        {
            RefuseColumnsNeverSeen();
            return null;
        }

        Current.Reset(lines.Number, line);
        line = line.TrimStart('\uFEFF').Trim();
        Current.IsBlank = line is [] or ['\u001A'];
        try
        {
            Current.Problem = Current.IsBlank ? null : PickCells(line);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The second is how the reader refuses an escape that is half a surrogate pair.
            Current.Problem = NotAnObject;
        }

        if (options.Format is null && Current.Problem is not null)
        {
            FormatSigns.RefuseHeader(line, splitter, text.Name, lines.Number);
        }

        return Current;
    }

    public override void Dispose() => text.Dispose();

    private static int Bit(Field field) => 1 << (int)field;

    private Problem? PickCells(ReadOnlySpan<char> line)
    {
        if (chars.Length < line.Length)
        {
            chars = new char[2 * line.Length];
            utf8 = new byte[3 * chars.Length];
        }

        var json = new Utf8JsonReader(utf8.AsSpan(0, Encoding.UTF8.GetBytes(line, utf8)), Lenient);
        if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
        {
            return NotAnObject;
        }

        int seen = 0, seenExactly = 0;
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            var (matches, exact) = Match(chars.AsSpan(0, json.CopyString(chars)).Trim());
            var repeated = (exact & seenExactly) | (matches & ~exact & seen & ~seenExactly);
            var taken = exact | (matches & ~seen);
            (seen, seenExactly) = (seen | matches, seenExactly | exact);
            everSeen |= matches & wanted;
            everSeen |= (matches & Bit(Field.WholeTime)) == 0 ? 0 : Bit(Field.Time) | Bit(Field.TimeOfDay);
            everSeen |= (matches & Bit(Field.WholeCategory)) == 0 ? 0 : categoryParts;
            json.Read();
            foreach (var field in fields)
            {
                if ((repeated & Bit(field)) != 0)
                {
                    return new Problem($"the key {InputException.Quote(columns[field])} is there twice.");
                }

                if ((taken & Bit(field)) != 0 && !TrySetCell(json, field))
                {
                    return new Problem($"the key {InputException.Quote(columns[field])} holds an object or a list where one value is needed.");
                }
            }

            json.Skip();
        }

        hasObjects = true;
        Current.MissingKey = everSeen == wanted ? null : MissingKey();
        return json.Read() ? NotAnObject : null;
    }

    /// <summary>The fields that a key names in any case, and those that it names exactly.</summary>
    private (int Matches, int Exact) Match(ReadOnlySpan<char> key)
    {
        // Normalization throws on U+FFFE, which cleaning removes.
        key = Ascii.IsValid(key) || (!key.Contains('\uFFFE') && key.IsNormalized()) ? key : ColumnNames.Clean(key.ToString());
        int matches = 0, exact = 0;
        foreach (var field in fields)
        {
            if (key.Equals(columns[field], StringComparison.OrdinalIgnoreCase))
            {
                matches |= Bit(field);
                exact |= key.SequenceEqual(columns[field]) ? Bit(field) : 0;
            }
        }

        if (everSeen != wanted && lines.Number <= HeaderFinder.MaxTitleLines && keys.Count < MaxKeysKept && !keys.Contains(key.ToString()))
        {
            keys.Add(key.ToString());
        }

        return (matches, exact);
    }

    private bool TrySetCell(Utf8JsonReader json, Field field)
    {
        var length = 0;
        if (json.TokenType == JsonTokenType.StartArray && ColumnNames.IsCategory(field))
        {
            while (json.Read() && json.TokenType != JsonTokenType.EndArray)
            {
                if (length > 0 && json.TokenType != JsonTokenType.Null)
                {
                    chars[length++] = '|';
                }

                if (!TryAppend(ref json, ref length))
                {
                    return false;
                }
            }
        }
        else if (!TryAppend(ref json, ref length))
        {
            return false;
        }

        Current.SetCell(field, chars.AsSpan(0, length), json.TokenType == JsonTokenType.Number);
        return true;
    }

    private bool TryAppend(ref Utf8JsonReader json, ref int length)
    {
        length += json.TokenType switch
        {
            JsonTokenType.String => json.CopyString(chars.AsSpan(length)),
            JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False => Encoding.UTF8.GetChars(json.ValueSpan, chars.AsSpan(length)),
            _ => 0,
        };
        return json.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject);
    }

    /// <summary>Writers leave out a key that has no value, so a key that other lines have is just an empty cell.</summary>
    private Problem? MissingKey()
    {
        foreach (var field in columns.InUse)
        {
            if (keys.Count > 0 && !ColumnNames.IsCategory(field) && (everSeen & Bit(field)) == 0)
            {
                return missing[(int)field] ??= new Problem(columns.DescribeMissing(field, keys));
            }
        }

        return null;
    }

    private void RefuseColumnsNeverSeen()
    {
        foreach (var field in columns.InUse)
        {
            if (hasObjects && (everSeen & Bit(field)) == 0)
            {
                throw new InputException($"{text.Name}: {columns.DescribeMissing(field, keys)}");
            }
        }
    }
}
