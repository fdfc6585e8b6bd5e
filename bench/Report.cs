using System.CommandLine;
using System.Globalization;

namespace ContinualDp.Bench;

/// <summary>Prints Markdown tables a row at a time, and keeps count of missed targets.</summary>
internal sealed class Report
{
    private int _misses;

    /// <summary>A command whose named parts all run, or those that are listed after it.</summary>
    public static Command Command(string name, string description, Dictionary<string, Func<Report, ParseResult, Task>> parts, params Option[] options)
    {
        var chosen = new Argument<string[]>("parts") { Description = "The parts to run; all by default." };
        chosen.AcceptOnlyFromAmong([.. parts.Keys]);
        var command = new Command(name, description) { chosen };
        Array.ForEach(options, command.Add);
        command.SetAction(async parsed =>
        {
            var report = new Report();
            foreach (var part in parsed.GetValue(chosen) is { Length: > 0 } listed ? listed : [.. parts.Keys])
            {
                await parts[part](report, parsed);
            }

            return report._misses == 0 ? 0 : 1;
        });
        return command;
    }

    public static void Table(string title, params string[] columns)
    {
        Console.WriteLine($"\n### {title}\n");
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells.Select(Text))} |");

    public string AtMost(double value, double target) => Against(value, value <= target, $"at most {Text(target)}");

    public string AtLeast(double value, double target) => Against(value, value >= target, $"at least {Text(target)}");

    public string Holds(bool holds) => holds ? "yes" : Miss("no");

    private static string Text(object cell) => cell switch
    {
        double number => number.ToString(Math.Abs(number) >= 100 ? "N0" : Math.Abs(number) >= 10 ? "0.#" : "0.##", CultureInfo.InvariantCulture),
        long or int => $"{cell:N0}",
        _ => cell?.ToString() ?? "",
    };

    private string Against(double value, bool isMet, string target) => isMet ? $"{Text(value)} ({target})" : Miss($"{Text(value)} ({target})");

    private string Miss(string text)
    {
        _misses++;
        return $"**{text}: missed**";
    }
}
