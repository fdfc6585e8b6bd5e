using ContinualDp.Counting;

namespace ContinualDp.Testing.Audit;

/// <summary>The shifts of one column of <c>factorized</c>, found a step at a time through a second copy of its integer recurrence.</summary>
/// <remarks>A step's noise is its draw less the tails' response to all earlier noise. The neighbour's must be lower by its extra data, on the grid.</remarks>
internal sealed class FactorizedShifts(FactorizedSegment segment, Func<long, Int128> draw, Func<long, long> extra)
{
    private readonly Int128[] _tails = new Int128[segment.Weights.Length];
    private readonly Int128[] _neighbourTails = new Int128[segment.Weights.Length];
    private readonly List<Int128> _shifts = [];

    public Int128 At(long step)
    {
        while (_shifts.Count < step)
        {
            var next = _shifts.Count + 1;
            var noise = draw(next) - Response(_tails);
            var neighbourNoise = noise - ((Int128)extra(next) << segment.GridBits);
            _shifts.Add(draw(next) - (neighbourNoise + Response(_neighbourTails)));
            Feed(_tails, noise);
            Feed(_neighbourTails, neighbourNoise);
        }

        return _shifts[(int)step - 1];
    }

    private static Int128 Response(Int128[] tails) =>
        tails.Aggregate(Int128.Zero, (sum, tail) => sum + tail) >> FactorizedSegment.WeightBits;

    private void Feed(Int128[] tails, Int128 noise)
    {
        for (var i = 0; i < tails.Length; i++)
        {
            tails[i] += noise * segment.Weights[i] - (tails[i] >> (2 * i + 1));
        }
    }
}
