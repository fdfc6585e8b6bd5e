using System.Globalization;
using System.IO.Compression;
using nietras.SeparatedValues;

namespace ContinualDp.Bench.Accuracy;

/// <summary>The real streams that docs/figures.md describes.</summary>
internal sealed class DataFolder(DirectoryInfo folder)
{
    /// <summary>A file's rows by step, each as the cells of the named columns. Rows outside the schedule are left out.</summary>
    public TEvent[][] Steps<TEvent>(string file, Schedule schedule, string[] columns, Func<string[], TEvent> read)
    {
        using var reader = Sep.Reader().From(new GZipStream(File.OpenRead(Path.Combine(folder.FullName, file)), CompressionMode.Decompress));
        List<(long Step, TEvent Event)> rows = [];
        foreach (var row in reader)
        {
            rows.Add((schedule.StepAt(DateTimeOffset.Parse(row["time"].Span, CultureInfo.InvariantCulture)), read(row[columns].ToStringsArray())));
        }

        var byStep = rows.ToLookup(row => row.Step, row => row.Event);
        return [.. Enumerable.Range(1, (int)schedule.Horizon).Select(step => byStep[step].ToArray())];
    }
}
