using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Noise;

namespace ContinualDp.Counting;

/// <summary>Running sums of several columns with the noise of a <see cref="CountingPlan"/> in them.</summary>
/// <remarks>The sums are private right after <see cref="Advance"/>, and only then.</remarks>
internal sealed class NoisyTotals(CountingPlan plan, NoiseSource source, int columns)
{
    private readonly Int128[] _totals = new Int128[columns];
    private SegmentNoise? _noise;
    private long _segmentStart;
    private long _segmentEnd;

    public long Steps { get; private set; }

    /// <summary>The noisy sums of the last step plus the exact changes since, and so not private.</summary>
    public long[] Pending()
    {
        var values = GC.AllocateUninitializedArray<long>(_totals.Length);
        for (var column = 0; column < values.Length; column++)
        {
            var total = _totals[column];
            values[column] = total == (long)total ? (long)total : long.CreateSaturating(total);
        }

        return values;
    }

    public void Add(ReadOnlySpan<Change> changes)
    {
        foreach (var (column, amount) in changes)
        {
            _totals[column] += amount;
        }
    }

    /// <summary>Ends a step and returns its sums, which saturate to 64 bits only here, after the noise.</summary>
    public long[] Advance()
    {
        if (Steps == _segmentEnd)
        {
            EnterSegmentOf(Steps + 1);
        }

        _noise!.Advance(Steps++ - _segmentStart, _totals);
        return Pending();
    }

    public void Save(ByteWriter writer)
    {
        writer.Number(Steps);
        writer.Wide(_totals);
        _noise?.Save(writer);
    }

    public void Load(ByteReader reader)
    {
        Steps = reader.Number();
        reader.Wide(_totals);
        if (Steps > 0)
        {
            EnterSegmentOf(Steps);
            _noise!.Load(reader);
        }
    }

    private void EnterSegmentOf(long step)
    {
        _segmentEnd = 0;
        var index = Array.FindIndex(plan.Segments, segment => (_segmentEnd += segment.Length) >= step);
        _segmentStart = _segmentEnd - plan.Segments[index].Length;
        _noise = plan.Segments[index].Start(new ColumnNoise(source, columns, index));
    }
}
