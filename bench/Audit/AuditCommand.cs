using System.CommandLine;
using ContinualDp.Testing.Audit;

namespace ContinualDp.Bench.Audit;

internal static class AuditCommand
{
    private const int RandomPairs = 5;
    private const int BlackBoxRuns = 6000;
    private const int CoverageRuns = 400;

    public static Command Create()
    {
        var each = new Option<bool>("--each") { Description = "In structure and coverage, a row for each case instead of each method." };
        Func<Report, ParseResult, Task> Grouped(Action<Report, Func<AuditCase, string>> part) =>
            (report, parsed) => Task.Run(() => part(report, parsed.GetValue(each) ? item => item.ToString() : item => item.Name));
        return Report.Command(
            "audit",
            "Whether every method keeps its epsilon and its bounds, and whether planted faults are caught.",
            new()
            {
                ["structure"] = Grouped(Structure),
                ["black-box"] = (report, _) => Task.Run(() => BlackBox(report)),
                ["faults"] = (report, _) => Task.Run(() => Faults(report)),
                ["coverage"] = Grouped(Coverage),
                ["leaks"] = (report, _) => LeaksAsync(report),
            },
            each);
    }

    private static void Structure(Report report, Func<AuditCase, string> rowOf)
    {
        Report.Table("The loss of the worst pair, at a declared epsilon of 1", "Method", "Cases", "Largest", "Least of any case", "Passes");
        foreach (var cases in StructuralCheck.Cases.GroupBy(rowOf))
        {
            var results = cases.Select(item => (Case: item, Worst: StructuralCheck.Run(item, RandomPairs))).ToList();
            var failures = results.FindAll(result => !StructuralCheck.Passes(result.Case, result.Worst));
            Report.Row(
                cases.Key,
                results.Count,
                Text(results.Max(result => result.Worst.Epsilon)),
                Text(results.Min(result => result.Worst.Epsilon)),
                report.Holds(failures is []) + string.Concat(failures.Select(failure => $"; {failure.Case.Variant}: {failure.Worst.Where}")));
        }

        var plain = StructuralCheck.OfAboveThreshold(RandomPairs, noise => noise).Epsilon;
        Report.Row(nameof(AboveThreshold), 1, Text(plain), Text(plain), report.Holds(plain <= 1));
    }

    private static void BlackBox(Report report)
    {
        Report.Table("Lower bounds from outputs alone, at a declared epsilon of 1", "Method", "Trials", "Fixed input", "Reacting input", "Across segments", "Control", "Passes");
        foreach (var cases in BlackBoxCheck.Cases.GroupBy(item => item.Name))
        {
            var trials = BlackBoxCheck.Trials(cases, isFull: true).Select(trial => (trial.Input, Bound: BlackBoxCheck.LowerBound(trial.Case, trial.Input, BlackBoxRuns))).ToList();
            var bounds = trials.ToLookup(trial => trial.Input, trial => trial.Bound);
            var control = BlackBoxCheck.LowerBound(cases.First() with { Tamper = PlantedFault.NearlyNoNoise }, Input.Fixed, BlackBoxRuns / 4);
            Report.Row([
                cases.Key,
                trials.Count,
                .. Enum.GetValues<Input>().Select(input => bounds.Contains(input) ? Text(bounds[input].Max()) : ""),
                Text(control),
                report.Holds(control > 1 && trials.All(trial => trial.Bound <= 1))]);
        }

        var (plain, plainControl) = (BlackBoxCheck.OfAboveThreshold(BlackBoxRuns, noise => noise), BlackBoxCheck.OfAboveThreshold(BlackBoxRuns, PlantedFault.NearlyNoNoise));
        Report.Row(nameof(AboveThreshold), 1, Text(plain), "", "", Text(plainControl), report.Holds(plainControl > 1 && plain <= 1));
    }

    private static void Faults(Report report)
    {
        Report.Table("Planted faults, at a declared epsilon of 1", "Fault", "In", "Structural: without, with", "Black box: without, with", "Caught by");
        foreach (var fault in PlantedFault.All)
        {
            (string Name, double Without, double With)[] checks = [("structural", fault.Structural(false), fault.Structural(true)), ("black box", fault.BlackBox(false), fault.BlackBox(true))];
            var catchers = checks.Where(check => check.Without <= 1 && check.With > 1).Select(check => check.Name).ToList();
            Report.Row([fault.Name, fault.Where, .. checks.Select(check => $"{Text(check.Without)}, {Text(check.With)}"), catchers is [] ? report.Holds(false) : string.Join(", ", catchers)]);
        }
    }

    private static void Coverage(Report report, Func<AuditCase, string> rowOf)
    {
        Report.Table($"Coverage at confidence 0.95, {CoverageRuns} runs a case", "Method", "Cases", "Largest share of runs outside", "Error / bound: least, largest", "Passes");
        foreach (var cases in CoverageCheck.Cases.GroupBy(rowOf))
        {
            var results = cases.Select(item => CoverageCheck.Run(item, CoverageRuns)).ToList();
            var outside = results.Max(result => result.ShareOutside);
            Report.Row(
                cases.Key,
                results.Count,
                $"{outside:0.0%}",
                $"{results.Min(result => result.Tightness):0.00}, {results.Max(result => result.Tightness):0.00}",
                report.Holds(outside <= 1 - cases.First().Spec.Confidence));
        }
    }

    private static async Task LeaksAsync(Report report)
    {
        var check = await LeakCheck.RunAsync();
        Report.Table("Marked users, members and amounts", "Place", "Searched", "Clean");
        foreach (var (place, texts) in ((string, List<string>)[])[("log entries", check.Logs), ("errors", check.Errors), ("descriptions and names", check.Descriptions)])
        {
            Report.Row(place, texts.Count, report.Holds(texts.Count > 0 && LeakCheck.LeaksIn(texts) is []));
        }

        Report.Row("versions of stored records", check.Records.Count, report.Holds(check.Records.Count > 0 && LeakCheck.LeaksIn(check.Records) == 0));
    }

    private static string Text(double epsilon) => double.IsInfinity(epsilon) ? "unbounded" : $"{epsilon:0.000}";
}
