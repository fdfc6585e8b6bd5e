using ContinualDp.Checks;
using ContinualDp.Events;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Bench.Accuracy;

/// <summary>Compares the measured error of the method that <c>auto</c> picks with that of the best, on a grid of specs.</summary>
internal static class AutoGrid
{
    private const int Runs = 9;
    private const int Rows = 100_000;

    public static void Run(Report report)
    {
        Report.Table("`auto` against the best method", "Kind", "Specs", "Worst ratio", "Where");
        foreach (var kind in Cases().GroupBy(item => item.Kind))
        {
            var worst = kind.Select(item => (Ratio: Ratio(item.Spec, item.Error), item.Description, item.Spec.Plan().Method)).MaxBy(item => item.Ratio);
            var ratio = kind.Key.EndsWith("no guess", StringComparison.Ordinal) ? (object)worst.Ratio : report.AtMost(worst.Ratio, 1.5);
            Report.Row(kind.Key, kind.Count(), ratio, worst.Ratio > 1 ? $"`{worst.Method.Name()}`; {worst.Description}" : "");
        }
    }

    private static double Ratio(StreamSpec spec, Func<StreamSpec, long> error)
    {
        var plan = spec.Plan();
        var errors = plan.Methods.Where(forecast => forecast.Bound is not null).ToDictionary(forecast => forecast.Method, forecast => Math.Max(1, error(spec with { Method = forecast.Method })));
        return (double)errors[plan.Method] / errors.Values.Min();
    }

    private static IEnumerable<(string Kind, string Description, StreamSpec Spec, Func<StreamSpec, long> Error)> Cases()
    {
        static Func<StreamSpec, long> On(IEnumerable<Change[]> steps)
        {
            var kept = new Lazy<List<Change[]>>(steps.ToList);
            return spec => StepwiseAccuracy.Median(spec, _ => kept.Value, Runs).LargestError;
        }

        foreach (var (steps, privacy) in from steps in (int[])[50, 1000, 20_000] from delta in (decimal[])[0, 1e-6m] select (steps, new PrivacyBudget(1m, delta)))
        {
            var (setting, schedule) = ($"{steps:N0} steps, {privacy}", Schedule.Manual(steps));
            yield return ("counter", setting, new CounterSpec { Privacy = privacy, Schedule = schedule }, On(Regimes.Wave(steps)));
            foreach (var width in (int[])[1, 8, 32])
            {
                var (where, table) = ($"{setting}, {width} categories an event", Regimes.Table(0.05, steps, 1, Rows * width / Regimes.Columns / steps * steps + steps));
                var summary = Regimes.Minimum(steps) with { Privacy = privacy, MaxCategoriesPerEvent = width };
                var histogram = new HistogramSpec { Privacy = privacy, Schedule = schedule, Categories = summary.Categories, MaxCategoriesPerEvent = width };
                var rows = table.Sum(changes => changes[^1].Delta) * 2;
                yield return ("histogram", where, histogram, On(table));
                yield return ("alerts", where, Regimes.Alerts(steps) with { Privacy = privacy, MaxCategoriesPerEvent = width, Threshold = rows / 30 }, On(table));
                foreach (var (ask, largest) in ((Ask, long)[])[(Ask.Min, rows / 20), (Ask.Max, rows / 2)])
                {
                    yield return ("summary, with a guess", $"{where}, `{ask}`", summary with { Asks = [ask], Expect = largest }, On(table));
                    yield return ("summary, no guess", $"{where}, `{ask}`", summary with { Asks = [ask] }, On(table));
                }
            }

            foreach (var updates in (int[])[10_000, 1_000_000])
            {
                var (where, set, wave) = ($"{setting}, {updates:N0} updates", Regimes.Set(steps) with { Privacy = privacy }, On(Regimes.Wave(steps, updates)));
                yield return ("cardinality, with a guess or a limit", where, set with { Expect = updates }, wave);
                yield return ("cardinality, with a guess or a limit", $"{where}, K known", set with { MaxUpdates = updates }, wave);
                yield return ("cardinality, with a guess or a limit", $"{where}, k = 2", set with { MaxChanges = 2, Expect = updates }, wave);
                yield return ("cardinality, no guess", where, set, wave);
            }

            yield return ("cardinality of events", setting, Regimes.Set(steps) with { Privacy = privacy, Protect = Protect.Event }, On(Regimes.Wave(steps)));
        }

        foreach (var (width, steps) in from width in (long[])[1000, 1L << 31, 1L << 62] from steps in (int[])[3, 30] select (width, steps))
        {
            var (where, universe, schedule) = ($"{width:N0} values, {steps} steps", new Universe(0, width - 1), Schedule.Manual(steps));
            var events = ValueStreams.Make("uniform", universe, steps, 60_000, new Random(1));
            long Error(StreamSpec spec) => ValueStreams.Run((ValueSpec)spec, events, 1).Where(result => spec is PredecessorSpec || result.Ask.Type == Asks.AskType.Count).Max(result => result.Verdict.Error);
            yield return ("ranges", where, new RangesSpec { Privacy = new(1m), Universe = universe, Schedule = schedule }, Error);
            yield return ("predecessor", where, new PredecessorSpec { Privacy = new(1m), Universe = universe, Schedule = schedule, Repeats = Repeats.Count }, Error);
        }
    }
}
