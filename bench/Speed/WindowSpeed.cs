using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Streams;
using ContinualDp.Testing;

namespace ContinualDp.Bench.Speed;

/// <summary>A step of a windowed histogram beside that of a running one, in CPU time.</summary>
internal static class WindowSpeed
{
    private const int Columns = 10_000;
    private const int StepsARound = 240;
    private const int WarmUps = 7;
    private const int Rounds = 7;

    private static readonly Change[] Changes = [.. Enumerable.Range(0, 100).Select(i => new Change(100 * i, 1))];

    public static async Task RunAsync(Report report)
    {
        Report.Table("A step of 10,000 categories", "Method", "Window", "State saved", "µs", "Running, µs", "Ratio");
        int[] windows = [24, 168, 1440];
        foreach (var method in (Method[])[Method.Tree, Method.Factorized])
        {
            var running = new HistogramSpec
            {
                Privacy = new(1m, 1e-6m),
                Categories = Seeded.Names(Columns - 1),
                Method = method,
                Schedule = Schedule.Manual(8760),
            };
            HistogramSpec[] specs = [running, .. windows.Select(window => running with { Window = StepSpan.Steps(window) })];
            foreach (var saves in (bool[])[false, true])
            {
                // The warm-up fills the longest window.
                var micros = await Timing.MediansAsync(WarmUps, Rounds, [.. specs.Select(spec => Round(spec, saves))]);
                foreach (var (window, own) in windows.Zip(micros.Skip(1)))
                {
                    Report.Row(method, window, saves ? "yes" : "no", own, micros[0], report.AtMost(own / micros[0], 2));
                }
            }
        }
    }

    private static Func<Task<double>> Round(HistogramSpec spec, bool saves)
    {
        var (mechanism, step) = ((StepwiseMechanism)Seeded.Stream(spec, 1).Mechanism, 0L);
        return () =>
        {
            var before = Environment.CpuUsage.TotalTime;
            for (var i = 0; i < StepsARound; i++)
            {
                mechanism.Close(++step, Changes);
                if (saves)
                {
                    ByteWriter.Bytes(mechanism.Save);
                    mechanism.TakeJournalEntry();
                }
            }

            return Task.FromResult((Environment.CpuUsage.TotalTime - before).TotalMicroseconds / StepsARound);
        };
    }
}
