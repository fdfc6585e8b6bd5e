using ContinualDp.Binary;
using ContinualDp.Noise;

namespace ContinualDp.Counting;

/// <summary>The running sum of a <see cref="FactorizedSegment"/>'s noise, rounded half up.</summary>
internal sealed class FactorizedNoise(FactorizedSegment segment, ColumnNoise noise) : SegmentNoise
{
    private readonly Int128[] _tails = new Int128[noise.Columns * segment.Weights.Length];
    private readonly long[] _remainders = [.. Enumerable.Repeat(1L << segment.GridBits >> 1, noise.Columns)];
    private readonly Int128[] _draws = new Int128[noise.Columns];

    public override void Advance(long done, Span<Int128> totals)
    {
        noise.Fill(NoiseLaw.Gaussian(segment.Sigma), 0, done, _draws);
        var weights = segment.Weights;
        for (var column = 0; column < totals.Length; column++)
        {
            var tails = _tails.AsSpan(column * weights.Length, weights.Length);
            Int128 response = 0;
            foreach (var tail in tails)
            {
                response += tail;
            }

            var stepNoise = _draws[column] - (response >> FactorizedSegment.WeightBits);
            for (var tail = 0; tail < tails.Length; tail++)
            {
                tails[tail] += stepNoise * weights[tail] - (tails[tail] >> FactorizedSegment.DecayBits(tail));
            }

            var sum = stepNoise + _remainders[column];
            totals[column] += sum >> segment.GridBits;
            _remainders[column] = (long)sum & ((1L << segment.GridBits) - 1);
        }
    }

    public override void Save(ByteWriter writer)
    {
        writer.Wide(_tails);
        writer.Numbers(_remainders);
    }

    public override void Load(ByteReader reader)
    {
        reader.Wide(_tails);
        reader.Numbers(_remainders);
    }
}
