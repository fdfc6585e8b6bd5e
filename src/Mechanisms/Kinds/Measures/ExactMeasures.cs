using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Events;
using ContinualDp.Folding;

namespace ContinualDp.Measures;

/// <summary>A measure without noise, for the data's owner to compare with. Not private, and no grain uses it.</summary>
internal sealed class ExactMeasures(MeasureKind kind)
{
    private readonly SortedCounts _copies = new();
    private readonly decimal[] _offsets = new decimal[kind.Groups];
    private readonly Queue<Change[]> _covered = [];
    private long _step;

    public decimal?[] After(ReadOnlySpan<Change> values)
    {
        _step++;
        Add(values, 1);
        if (!kind.Coverage.IsFromStart)
        {
            _covered.Enqueue(values.ToArray());
            while (_covered.Count > _step - kind.Coverage.FirstOf(_step) + 1)
            {
                Add(_covered.Dequeue(), -1);
            }
        }

        return [.. from category in Enumerable.Range(0, kind.Groups) from ask in kind.Asks select Answer(category, ask)];
    }

    private void Add(ReadOnlySpan<Change> values, int sign)
    {
        foreach (var (key, copies) in values)
        {
            var (group, offset) = MeasureKind.Split(key);
            _copies[(UInt128)key] += sign * copies;
            _offsets[group] += (decimal)offset * sign * copies;
        }
    }

    private decimal? Answer(int group, Ask ask)
    {
        var first = (long)group << ValueGrid.Bits;
        long CountThrough(long offset) => _copies.CountBelow(first + offset + 1) - _copies.CountBelow(first);
        var (count, grid) = (CountThrough(kind.Grid.Width), kind.Grid);
        return ask.Type switch
        {
            AskType.Total => count,
            AskType.Sum => grid.Universe.Low * count + grid.Distance(_offsets[group]),
            _ when count == 0 => null,
            AskType.Mean => grid.ValueAt(Math.Round(_offsets[group] / count)),
            _ => grid.ValueAt(LeastWith(Integers.Rank(ask.Fraction, count), CountThrough)),
        };
    }

    private long LeastWith(long rank, Func<long, long> countThrough)
    {
        var (failing, passing) = (-1L, kind.Grid.Width);
        while (passing - failing > 1)
        {
            var middle = failing + (passing - failing) / 2;
            (failing, passing) = countThrough(middle) >= rank ? (failing, middle) : (middle, passing);
        }

        return passing;
    }
}
