using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Bench.Accuracy;

/// <summary>The noise of windows and of counts of different users.</summary>
internal static class WindowAccuracy
{
    private const int OldAge = 1_000_000;

    // Runs of a million steps are costly, so a few are followed for many windows instead.
    private const int OldSteps = 300_000;
    private const int OldRuns = 16;

    private static readonly (int Window, double Pure, double Gaussian, int Runs)[] Targets =
        [(1, 1.4, 4.7, 100_000), (7, 3.7, 8.9, 50_000), (24, 6.6, 11.5, 20_000), (168, 11.0, 15.6, 10_000), (1440, 17.2, 20.1, 4000)];

    public static void Windows(Report report)
    {
        Report.Table("RMSE of a window", "Steps", "Method", "Published", "Measured in the tenth", "From step 10^6", "Change, %");
        foreach (var (window, pure, gaussian, runs) in Targets)
        {
            foreach (var (method, delta, target) in new[] { (Method.Tree, 0, pure), (Method.Factorized, 1e-6m, gaussian) })
            {
                var spec = new CounterSpec { Privacy = new(1m, delta), Method = method, Window = StepSpan.Steps(window) };
                var young = FigureAccuracy.Measure(spec, 9 * window + 1, window, runs);
                var old = FigureAccuracy.Measure(spec, OldAge, OldSteps, OldRuns);
                Report.Row(
                    window,
                    method,
                    report.AtMost(young.Published, target),
                    report.AtMost(young.Measured, target),
                    old.Measured,
                    report.AtMost(100 * Math.Abs(old.Measured / young.Measured - 1), 5));
            }
        }
    }

    public static void Users(Report report)
    {
        const int Runs = 4000;
        var days = new Schedule { Calendar = CalendarUnit.Day, Start = DateTimeOffset.UnixEpoch };
        var hours = new Schedule { StepLength = TimeSpan.FromHours(1), Start = DateTimeOffset.UnixEpoch };
        var users = new CounterSpec { Privacy = new(1m), Count = Counted.Users, Period = StepSpan.Day, Schedule = days };
        var month = users with { Window = StepSpan.Steps(30) };
        var counter = FigureAccuracy.Measure(new CounterSpec { Privacy = new(1m), Schedule = Schedule.Manual(24) }, 1, 24, 1).Published;

        Report.Table("RMSE of different users, with a period of a day", "Figure", "Published", "Measured");
        foreach (var (name, spec, steps, target) in ((string, CounterSpec, int, double)[])
        [
            ("each day", users with { Window = StepSpan.Steps(1) }, 365, 1.4),

            // This target is an exact figure with no slack, so chance gets 1%.
            ("today so far, hourly", users with { Schedule = hours, Reset = StepSpan.Day }, 30 * 24, 1.01 * counter),
            ("the last 30 days, for a year", month with { Schedule = days with { Horizon = 365 } }, 365, 19),
            ("the same, open-ended", month, 365, 19),
        ])
        {
            var (published, measured) = FigureAccuracy.Measure(spec, 1, steps, Runs);
            Report.Row(name, report.AtMost(published, target), report.AtMost(measured, target));
        }

        Report.Row("a counter over 24 steps", counter, "");
    }
}
