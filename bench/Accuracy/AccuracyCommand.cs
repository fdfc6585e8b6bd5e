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
        var users = new Option<int>("--key-users")
        {
            Description = "The users in the parts on keys. The targets are for the default.",
            DefaultValueFactory = _ => KeyAccuracy.Users,
        };
        var quick = new Option<bool>("--last-step-only")
        {
            Description = "The parts on keys apply the caps themselves, and have the stream work out only its last release.",
        };
        Func<Report, ParseResult, Task> OnKeys(Action<Report, int, bool> part) => (report, parsed) =>
            Task.Run(() => part(report, parsed.GetValue(users), parsed.GetValue(quick)));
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
                ["keys-100"] = OnKeys(KeyAccuracy.HundredSteps),
                ["keys-1000"] = OnKeys(KeyAccuracy.ThousandSteps),
                ["quantiles"] = Plain(MeasureAccuracy.Quantiles),
                ["auto"] = Plain(AutoGrid.Run),
                ["quakes"] = OnData(RealAccuracy.Quakes),
                ["flights"] = OnData(RealAccuracy.Flights),
                ["mean"] = OnData(MeasureAccuracy.MeanDistance),
                ["orders"] = OnData(OrderAccuracy.Run),
            },
            data,
            users,
            quick);
    }
}
