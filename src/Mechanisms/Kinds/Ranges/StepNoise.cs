using System.Runtime.InteropServices;
using ContinualDp.Noise;
using ContinualDp.Values;

namespace ContinualDp.Ranges;

/// <summary>The noise of range counts at one step. It remembers recent value nodes, since a bisection's probes share most of theirs.</summary>
internal sealed class StepNoise
{
    private const int MostRemembered = 2048;

    private readonly Axis _values;
    private readonly NoiseSource _source;
    private readonly double _failure;
    private readonly List<TimeRun> _times;
    private readonly ulong[] _firstNodeOfLevel;

    // For each value node, the sum over the time nodes; and for each number of value nodes, the error bar.
    private readonly Dictionary<ulong, Int128> _known = [];
    private readonly Dictionary<int, CountedRange> _errorBars = [];

    public StepNoise(RangeCells cells, NoiseSource source, long step, double failure)
    {
        (_values, _source, Step, _failure, _times) = (cells.Values, source, step, failure, cells.TimeCover(step));
        _firstNodeOfLevel = new ulong[_values.Levels];
        for (var level = 1; level < _firstNodeOfLevel.Length; level++)
        {
            _firstNodeOfLevel[level] = _firstNodeOfLevel[level - 1] + (ulong)_values.NodesOn(level - 1);
        }
    }

    public long Step { get; }

    /// <summary>The private count of the offsets from <paramref name="start"/> up to, but not including, <paramref name="end"/>.</summary>
    public CountedRange AddTo(Int128 count, long start, long end)
    {
        if (_known.Count > MostRemembered)
        {
            _known.Clear();
        }

        var (runs, nodes) = (_values.Cover(start, end), 0);
        foreach (var run in CollectionsMarshal.AsSpan(runs))
        {
            count += run.Weight * SumOf(_firstNodeOfLevel[run.Level] + (ulong)run.First, run.Count);
            nodes += run.Count;
        }

        if (!_errorBars.TryGetValue(nodes, out var errorBar))
        {
            var error = RangeCells.Error(nodes, _times);
            _errorBars[nodes] = errorBar = new CountedRange(0, error.Bound(_failure), error.StandardError);
        }

        return errorBar with { Count = long.CreateSaturating(count) };
    }

    private Int128 SumOf(ulong first, int count)
    {
        Int128 sum = 0;
        for (var (node, end) = (first, first + (ulong)count); node < end;)
        {
            if (_known.TryGetValue(node, out var noise))
            {
                (sum, node) = (sum + noise, node + 1);
                continue;
            }

            var unknown = 1;
            while (node + (ulong)unknown < end && !_known.ContainsKey(node + (ulong)unknown))
            {
                unknown++;
            }

            (sum, node) = (sum + Draw(node, unknown), node + (ulong)unknown);
        }

        return sum;
    }

    private Int128 Draw(ulong first, int count)
    {
        Span<Int128> sums = stackalloc Int128[count];
        foreach (var (times, scale) in CollectionsMarshal.AsSpan(_times))
        {
            AddCells(sums, first, times, scale);
        }

        Int128 total = 0;
        for (var i = 0; i < count; i++)
        {
            total += _known[first + (ulong)i] = sums[i];
        }

        return total;
    }

    private void AddCells(Span<Int128> sums, ulong first, NodeRun times, double scale)
    {
        Span<Int128> cells = stackalloc Int128[sums.Length * times.Count];
        _source.FillRows(NoiseLaw.Laplace(scale), new NoiseAddress(NoisePurpose.RangeCell, first, times.First, times.Level), sums.Length, cells);
        for (; !cells.IsEmpty; cells = cells[sums.Length..])
        {
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += times.Weight > 0 ? cells[i] : -cells[i];
            }
        }
    }
}
