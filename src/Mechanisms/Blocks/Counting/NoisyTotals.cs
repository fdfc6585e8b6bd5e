using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Noise;

namespace ContinualDp.Counting;

/// <summary>Running sums of several columns with the noise of a <see cref="CountingPlan"/> in them.</summary>
/// <remarks>The sums are private right after <see cref="Advance"/>, and only then.</remarks>
/// <param name="plan">The noise.</param>
/// <param name="source">Its draws.</param>
/// <param name="columns">The number of sums.</param>
/// <param name="firstSegment">The number of the plan's first segment in the addresses, so that a plan can be run again with fresh noise.</param>
internal sealed class NoisyTotals(CountingPlan plan, NoiseSource source, int columns, long firstSegment = 0) : NoisyFigures
{
    private readonly Int128[] _totals = new Int128[columns];
    private SegmentNoise? _noise;
    private long _segmentStart;
    private long _segmentEnd;

    public long Steps { get; private set; }

    /// <summary>The noisy sums of the last step plus the exact changes since, and so not private.</summary>
    public long[] Pending() => Saturated(_totals);

    public override void Add(ReadOnlySpan<Change> changes)
    {
        foreach (var (column, amount) in changes)
        {
            _totals[column] += amount;
        }
    }

    /// <summary>Ends a step and returns its sums, which saturate to 64 bits only here, after the noise.</summary>
    public override long[] Advance()
    {
        if (Steps == _segmentEnd)
        {
            EnterSegmentOf(Steps + 1);
        }

        _noise!.Advance(Steps++ - _segmentStart, _totals);
        return Pending();
    }

    /// <summary>Sets the sums to zero, so that the next are those of one step with that step's change in the noise.</summary>
    public void Clear() => Array.Clear(_totals);

    public override void Save(ByteWriter writer)
    {
        writer.Number(Steps);
        writer.Wide(_totals);
        _noise?.Save(writer);
    }

    public override void Load(ByteReader reader)
    {
        Steps = reader.Number();
        reader.Wide(_totals);
        ResumeNoise(reader);
    }

    /// <summary>Saves all but the sums, for a caller that has cleared them.</summary>
    public void SaveNoise(ByteWriter writer)
    {
        writer.Number(Steps);
        _noise?.Save(writer);
    }

    public void LoadNoise(ByteReader reader)
    {
        Steps = reader.Number();
        ResumeNoise(reader);
    }

    private void ResumeNoise(ByteReader reader)
    {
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
        _noise = plan.Segments[index].Start(new ColumnNoise(source, columns, firstSegment + index));
    }
}
