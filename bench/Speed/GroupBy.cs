using System.CommandLine;
using System.Text;
using ContinualDp.Categorical;
using ContinualDp.Client.Rows;
using ContinualDp.Client.Values;
using ContinualDp.Testing;

namespace ContinualDp.Bench.Speed;

/// <summary>The baseline of <c>cdp run histogram</c>: the same reader and as much output, with no privacy and no Orleans.</summary>
internal static class GroupBy
{
    public const string Name = "group-by";
    public const int Steps = 8760;

    public static readonly DateTime Start = new(2011, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    public static readonly string[] Categories = Seeded.Names(100);

    public static Command Create()
    {
        var (input, output, steps) = (new Argument<string>("input"), new Argument<string>("output"), new Argument<int>("steps"));
        var command = new Command(Name) { input, output, steps };
        command.Hidden = true;
        command.SetAction(parsed => Run(parsed.GetValue(input), parsed.GetValue(output), parsed.GetValue(steps)));
        return command;
    }

    private static void Run(string input, string output, int steps)
    {
        string[] series = [.. Categories, "(other)"];
        var columns = Categories.Index().ToDictionary(name => name.Item, name => name.Index).GetAlternateLookup<ReadOnlySpan<char>>();
        var counts = new long[steps * series.Length];
        using (var reader = RowReader.Open(input, new ColumnOptions { Time = "time", Category = "page" }))
        {
            while (reader.Read())
            {
                var step = (reader.Row.UtcTicks - Start.Ticks) / TimeSpan.TicksPerHour;
                counts[step * series.Length + (columns.TryGetValue(reader.Row.Category, out var column) ? column : Categories.Length)]++;
            }
        }

        using var writer = new StreamWriter(output, false, new UTF8Encoding(false), 1 << 16);
        writer.Write("step,time,series,value,stderr,bound,label\n");
        var totals = new long[series.Length];
        for (var step = 0; step < steps; step++)
        {
            var head = $"{step + 1},{Start.AddHours(step + 1):s}Z,";
            for (var column = 0; column < series.Length; column++)
            {
                writer.Write($"{head}{series[column]},{totals[column] += counts[step * series.Length + column]},15.93,128,\n");
            }
        }
    }
}
