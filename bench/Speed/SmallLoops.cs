using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ContinualDp.Events;
using ContinualDp.Noise;
using ContinualDp.Streams;
using ContinualDp.Testing;
using Perfolizer.Horology;

namespace ContinualDp.Bench.Speed;

/// <summary>Samplers, histogram steps and range queries, under BenchmarkDotNet.</summary>
public class SmallLoops : IDisposable
{
    private const int Draws = 10_000;
    private const int FewDraws = 600;

    private readonly KeyedNoise _noise = Seeded.Noise(1);
    private readonly BlockCipher _cipher = new(Seeded.Key(1));
    private readonly Int128[] _values = new Int128[Draws];
    private readonly Change[] _changes = [.. Enumerable.Range(0, 100).Select(i => new Change(100 * i, 1))];
    private readonly Random _random = new(1);
    private StepwiseMechanism _histogram;
    private Method _method;
    private LocalStream<ValueEvent> _ranges;
    private long _step;

    [Benchmark]
    public void InexactLaplace()
    {
        _step++;
        for (var start = 0; start < Draws; start += 2 * BlockCipher.Capacity)
        {
            var counters = BlockCipher.Input[..Math.Min(BlockCipher.Capacity, (Draws - start) / 2)];
            for (var i = 0; i < counters.Length; i++)
            {
                counters[i] = new Block((ulong)(start + i), (ulong)_step);
            }

            var words = System.Runtime.InteropServices.MemoryMarshal.Cast<Block, long>(_cipher.Encrypt(counters.Length));
            for (var i = 0; i < words.Length; i++)
            {
                var size = (long)(-10 * Math.Log(((words[i] & long.MaxValue) + 0.5) / long.MaxValue));
                _values[start + i] = (size ^ (words[i] >> 63)) - (words[i] >> 63);
            }
        }
    }

    [Benchmark]
    public void Laplace10() => Draw(NoiseLaw.Laplace(10), Draws);

    [Benchmark]
    public void Laplace1000() => Draw(NoiseLaw.Laplace(1000), Draws);

    [Benchmark]
    public void Gaussian10() => Draw(NoiseLaw.Gaussian(10), Draws);

    [Benchmark]
    public void Gaussian1000() => Draw(NoiseLaw.Gaussian(1000), Draws);

    [Benchmark]
    public void Laplace600Draws() => Draw(NoiseLaw.Laplace(1000), FewDraws);

    [Benchmark]
    public void TreeStep() => Step(Method.Tree);

    [Benchmark]
    public void FactorizedStep() => Step(Method.Factorized);

    [GlobalSetup(Targets = [nameof(RangeCount), nameof(Predecessor)])]
    public void FillRanges()
    {
        _ranges = Seeded.Stream(new RangesSpec { Privacy = new(1m), Universe = new(0, int.MaxValue), Schedule = Schedule.Manual(939) }, 1);
        _ranges.Step(Enumerable.Range(0, 1_000_000).Select(_ => ValueEvent.Insert(_random.Next())));

        // At this step a count takes about 600 draws.
        while (_ranges.Advance().Step < 500)
        {
        }
    }

    [Benchmark]
    public Release RangeCount() => _ranges.Query(Ask.Count(_random.Next(1 << 30), (1 << 30) + _random.Next(1 << 30)));

    [Benchmark]
    public Release Predecessor() => _ranges.Query(Ask.Predecessor(_random.Next()));

    public void Dispose()
    {
        _noise.Dispose();
        _cipher.Dispose();
        _ranges?.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static void Run(Report report)
    {
        var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithIterationTime(TimeInterval.FromMilliseconds(200)).WithWarmupCount(6).WithIterationCount(9);
        var config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance)
            .WithOptions(ConfigOptions.DisableLogFile | ConfigOptions.DisableOptimizationsValidator).WithArtifactsPath(Path.GetTempPath());
        var results = BenchmarkRunner.Run<SmallLoops>(config).Reports.ToDictionary(result => result.BenchmarkCase.Descriptor.WorkloadMethod.Name);
        double Micros(string name) => results[name].ResultStatistics.Median / 1000;

        Report.Table("Samplers", "Draw", "Million a second", "Of the inexact rate", "Bytes allocated for a million");
        Report.Row("inexact Laplace", Draws / Micros(nameof(InexactLaplace)), 1, "");
        foreach (var (name, title, target) in ((string, string, double)[])
            [(nameof(Laplace10), "Laplace, 10", 0.33), (nameof(Laplace1000), "Laplace, 1,000", 0.33), (nameof(Gaussian10), "Gaussian, 10", 0.15), (nameof(Gaussian1000), "Gaussian, 1,000", 0.15)])
        {
            Report.Row(title, Draws / Micros(name), report.AtLeast(Micros(nameof(InexactLaplace)) / Micros(name), target), report.AtMost(BytesAllocatedBy(name), 0));
        }

        Report.Table("In the library", "Work", "µs", "Baseline", "µs", "Times the baseline");
        foreach (var (name, title, baseline, baselineTitle, target) in ((string, string, string, string, double)[])
        [
            (nameof(TreeStep), "a step of 10,000 categories, `tree`", nameof(Laplace10), "10,000 Laplace draws", 2),
            (nameof(FactorizedStep), "the same, `factorized`", nameof(Gaussian1000), "10,000 Gaussian draws", 3),
            (nameof(RangeCount), "a range count, 10^6 elements", nameof(Laplace600Draws), "600 draws", 4),
            (nameof(Predecessor), "a predecessor by bisection", nameof(Laplace600Draws), "600 draws", 40),
        ])
        {
            Report.Row(title, Micros(name), baselineTitle, Micros(baseline), report.AtMost(Micros(name) / Micros(baseline), target));
        }
    }

    // Counted on this thread alone, which BenchmarkDotNet's own count is not when it runs in process.
    private static long BytesAllocatedBy(string benchmark)
    {
        using var loops = new SmallLoops();
        var draw = typeof(SmallLoops).GetMethod(benchmark).CreateDelegate<Action>(loops);
        draw();
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var round = 0; round < 100; round++)
        {
            draw();
        }

        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private void Draw(NoiseLaw law, int count) => _noise.Fill(law, new NoiseAddress(NoisePurpose.Counting, 0, ++_step), _values.AsSpan(0, count));

    private void Step(Method method)
    {
        if (_method != method || _step == 8760)
        {
            var spec = new HistogramSpec { Privacy = new(1m, 1e-6m), Categories = Seeded.Names(Draws - 1), Method = _method = method, Schedule = Schedule.Manual(8760) };
            (_histogram, _step) = ((StepwiseMechanism)Seeded.Stream(spec, 1).Mechanism, 0);
        }

        _histogram.Close(++_step, _changes);
    }
}
