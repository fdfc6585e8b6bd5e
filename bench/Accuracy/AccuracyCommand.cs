using System.CommandLine;

namespace ContinualDp.Bench.Accuracy;

internal static class AccuracyCommand
{
    public static Command Create()
    {
        var data = new Option<DirectoryInfo>("--data")
        {
            Description = "A folder with the files that docs/figures.md lists. Without it, the parts on real data are left out.",
        };
        Func<Report, ParseResult, Task> Plain(Action<Report> part) => (report, _) => Task.Run(() => part(report));
        Func<Report, ParseResult, Task> OnData(Action<Report, DataFolder> part) => (report, parsed) =>
            parsed.GetValue(data) is { } folder ? Task.Run(() => part(report, new DataFolder(folder))) : Console.Error.WriteLineAsync("A part was left out, since there is no --data.");
        return Report.Command(
            "accuracy",
            "The error of every method at epsilon 1 and confidence 0.95.",
            new()
            {
                ["counting"] = Plain(MadeUpAccuracy.Counting),
                ["windows"] = Plain(WindowAccuracy.Windows),
                ["users"] = Plain(WindowAccuracy.Users),
                ["summary"] = Plain(MadeUpAccuracy.Summary),
                ["alerts"] = Plain(MadeUpAccuracy.Alerts),
                ["cardinality"] = Plain(MadeUpAccuracy.Cardinality),
                ["auto"] = Plain(AutoGrid.Run),
                ["quakes"] = OnData(RealAccuracy.Quakes),
                ["flights"] = OnData(RealAccuracy.Flights),
                ["orders"] = OnData(OrderAccuracy.Run),
            },
            data);
    }
}
