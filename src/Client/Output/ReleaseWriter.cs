using System.Globalization;
using System.Runtime.CompilerServices;
using ContinualDp.Client.Charts;
using ContinualDp.Client.Terminals;
using ContinualDp.Keys;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Client.Output;

/// <summary>Writes releases as they come, a line for each series of each step.</summary>
/// <remarks>A run may write 10^8 lines, so whatever repeats from line to line is formatted once, and the loop is optimized from its first call.</remarks>
internal sealed class ReleaseWriter
{
    private const int WidestSeries = 40;

    private readonly TextWriter _writer;
    private readonly OutputFormat _format;
    private readonly bool _isScreen;
    private readonly string[] _exactHeads;
    private readonly int _seriesWidth;
    private readonly string[] _series;
    private (Answer Of, string Text)? _tail;

    /// <param name="destination">Where to write.</param>
    /// <param name="series">The names of each release's values; none where each has its own.</param>
    /// <param name="exactColumns">The names of a moment's truth and uncapped values, as far as they are wanted.</param>
    public ReleaseWriter(Destination destination, IReadOnlyList<string> series, string[] exactColumns)
    {
        (_writer, _format, _isScreen) = (destination.Writer, destination.Format, destination.IsScreen);
        _exactHeads = [.. exactColumns.Select(name => _format == OutputFormat.Json ? $",\"{name}\":" : ",")];
        _seriesWidth = series.Count == 0 ? WidestSeries : Math.Min(WidestSeries, series.Append("series").Max(name => name.Length));
        _series = [.. series.Select(SeriesCell)];
        _writer.Write(_format switch
        {
            OutputFormat.Csv => $"{string.Join(',', exactColumns.Prepend(ReleaseText.CsvHeader))}\n",
            OutputFormat.Json => "",
            _ => $"{"step",8}  {"time",-20}  {"series".PadRight(_seriesWidth)} {"value",13} {"stderr",9} {"bound",9}  label\n",
        });
    }

    private string Null => _format == OutputFormat.Json ? "null" : "";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(Moment moment)
    {
        var release = moment.Release;
        var time = Words.Time(release.Time);
        var head = _format switch
        {
            OutputFormat.Csv => $"{release.Step},{time},",
            OutputFormat.Json => $"{{\"step\":{release.Step},\"time\":{Text(time)},",
            _ => $"{release.Step,8}  {time,-20}  ",
        };
        var series = release.Answers.Names is { } keys ? [.. keys.Append(KeyText.Absent).Select(SeriesCell)] : _series;
        for (var index = 0; index < series.Length; index++)
        {
            var answer = index < release.Answers.Count ? release.Answers[index] : new Answer(null, release.AbsentBelow);
            _writer.Write(head);
            _writer.Write(series[index]);
            Write(answer.DecimalValue);
            _writer.Write(Tail(answer with { Value = null }));
            for (var column = 0; column < _exactHeads.Length; column++)
            {
                _writer.Write(_exactHeads[column]);
                var exact = (column == 0 ? moment.Truth : moment.Uncapped)![index];
                Write(exact is { Scale: > 0 } padded ? PrivacyBudget.Trimmed(padded) : exact);
            }

            _writer.Write(_format == OutputFormat.Json ? "}\n" : "\n");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(decimal? number)
    {
        Span<char> digits = stackalloc char[32];
        _writer.Write(_format == OutputFormat.Table ? Words.Number(number).PadLeft(13)
            : number is { } value && TryFormat(value, digits, out var length) ? digits[..length]
            : Null);
    }

    // Most values are whole, and those are formatted several times as fast.
    private static bool TryFormat(decimal value, Span<char> digits, out int length) =>
        value is { Scale: 0 } and >= long.MinValue and <= long.MaxValue
            ? ((long)value).TryFormat(digits, out length, provider: CultureInfo.InvariantCulture)
            : value.TryFormat(digits, out length, provider: CultureInfo.InvariantCulture);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private string Tail(Answer answer)
    {
        if (_tail?.Of != answer)
        {
            var stderr = Words.Rounded(answer.StandardError)?.ToString(CultureInfo.InvariantCulture) ?? Null;
            var bound = answer.DecimalBound?.ToString(CultureInfo.InvariantCulture) ?? Null;
            _tail = (answer, _format switch
            {
                OutputFormat.Csv => $",{stderr},{bound},{Text(answer.Label)}",
                OutputFormat.Json => $",\"stderr\":{stderr},\"bound\":{bound},\"label\":{Text(answer.Label)}",
                _ => $" {stderr,9} {Words.Number(answer.DecimalBound),9}  {Text(answer.Label)}".TrimEnd(),
            });
        }

        return _tail.Value.Text;
    }

    private string SeriesCell(string name) => _format switch
    {
        OutputFormat.Csv => $"{Text(name)},",
        OutputFormat.Json => $"\"series\":{Text(name)},\"value\":",
        _ => $"{Text(name).PadRight(_seriesWidth)} ",
    };

    private string Text(string? text) => text is null ? Null : _format switch
    {
        OutputFormat.Csv => SafeText.ForCsv(text, _isScreen),
        OutputFormat.Json => SafeText.ForJson(text),
        _ => SafeText.ForScreen(text),
    };
}
