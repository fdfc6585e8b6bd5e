using System.Diagnostics;

namespace ContinualDp.Bench.Speed;

internal static class Timing
{
    public static async Task<double> SecondsAsync(Func<Task> work, int times = 1)
    {
        var watch = Stopwatch.StartNew();
        for (var i = 0; i < times; i++)
        {
            await work();
        }

        return watch.Elapsed.TotalSeconds / times;
    }

    public static async Task<double> CpuSecondsAsync(Func<Task> work, int times = 1)
    {
        var before = Environment.CpuUsage.TotalTime;
        await SecondsAsync(work, times);
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds / times;
    }

    /// <summary>The median seconds of each piece of work. They take turns, so that a busy moment hits all alike; the first rounds warm up.</summary>
    public static async Task<double[]> MediansAsync(int warmUps, int rounds, params Func<Task<double>>[] measurements)
    {
        var seconds = Array.ConvertAll(measurements, _ => new List<double>());
        for (var round = 0; round < warmUps + rounds; round++)
        {
            foreach (var (measure, results) in measurements.Zip(seconds))
            {
                results.Add(await measure());
            }
        }

        return Array.ConvertAll(seconds, results => results.Skip(warmUps).Order().ElementAt(rounds / 2));
    }
}
