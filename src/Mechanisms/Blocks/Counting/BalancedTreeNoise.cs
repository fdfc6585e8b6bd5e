using ContinualDp.Binary;

namespace ContinualDp.Counting;

/// <summary>The running sum of a <see cref="BalancedTreeSegment"/>'s balanced noise, rounded half up.</summary>
/// <remarks>Shifts are in units of 1/TopSize, in which every division by the arity is exact.</remarks>
internal sealed class BalancedTreeNoise : SegmentNoise
{
    private readonly BalancedTreeSegment _tree;
    private readonly ColumnNoise _noise;
    private readonly long _unit;
    private readonly int _leafLevel;

    // The part of each sum below one whole. All else is a cache of what the key gives.
    private readonly long[] _remainders;

    private readonly Int128[][] _shifts;
    private readonly Int128[][] _leaves;
    private readonly long[] _leafFractions;
    private readonly Int128[] _draws;
    private bool _isWarm;

    public BalancedTreeNoise(BalancedTreeSegment tree, ColumnNoise noise)
    {
        (_tree, _noise, _unit, _leafLevel) = (tree, noise, tree.TopSize, tree.Scales.Length - 1);
        _remainders = [.. Enumerable.Repeat(_unit / 2, noise.Columns)];
        _shifts = Rows(tree.Scales.Length);
        _leaves = Rows(_leafLevel == 0 ? 1 : tree.Arity);
        _leafFractions = new long[noise.Columns];
        _draws = new Int128[noise.Columns];
    }

    public override void Advance(long done, Span<Int128> totals)
    {
        if (_leafLevel == 0)
        {
            Draw(0, done, _leaves[0]);
        }

        var size = _unit;
        for (var level = 0; level < _leafLevel; level++, size /= _tree.Arity)
        {
            if (!_isWarm || done % size == 0)
            {
                BalanceChildren(level, done - done % size, size / _tree.Arity);
            }
        }

        _isWarm = true;
        ReadOnlySpan<Int128> leaves = _leaves[done % _leaves.Length], wholes = _shifts[_leafLevel];
        for (var column = 0; column < totals.Length; column++)
        {
            var remainder = _remainders[column] + _leafFractions[column];
            var carry = (_unit - 1 - remainder) >> 63;
            _remainders[column] = remainder - (carry & _unit);
            totals[column] += leaves[column] + wholes[column] - carry;
        }
    }

    public override void Save(ByteWriter writer) => writer.Numbers(_remainders);

    public override void Load(ByteReader reader) => reader.Numbers(_remainders);

    private void BalanceChildren(int level, long offset, long childSize)
    {
        var areLeaves = level + 1 == _leafLevel;
        var shifts = _shifts[level + 1];
        Draw(level, offset, shifts);
        for (var child = 0; child < _tree.Arity; child++)
        {
            var draws = areLeaves ? _leaves[child] : _draws;
            Draw(level + 1, offset + child * childSize, draws);
            for (var column = 0; column < shifts.Length; column++)
            {
                shifts[column] -= draws[column];
            }
        }

        for (var column = 0; column < shifts.Length; column++)
        {
            shifts[column] = DivRem(shifts[column] * _unit + _shifts[level][column], _tree.Arity).Whole;
            if (areLeaves)
            {
                // Split once for all the leaves, so that a step needs no division.
                var (whole, fraction) = DivRem(shifts[column], _unit);
                var borrow = fraction >> 63;
                (shifts[column], _leafFractions[column]) = (whole + borrow, fraction + (borrow & _unit));
            }
        }
    }

    // Nearly all noise fits 64 bits, where dividing is many times faster.
    private static (Int128 Whole, long Remainder) DivRem(Int128 number, long divisor) =>
        number == (long)number ? Math.DivRem((long)number, divisor) : (number / divisor, (long)(number % divisor));

    private void Draw(int level, long offset, Span<Int128> values) => _noise.Fill(_tree.LawOf(level), level, offset, values);

    private Int128[][] Rows(int count) => [.. Enumerable.Range(0, count).Select(_ => new Int128[_noise.Columns])];
}
