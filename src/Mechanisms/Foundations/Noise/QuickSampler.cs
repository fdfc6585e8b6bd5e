using System.Runtime.CompilerServices;

namespace ContinualDp.Noise;

/// <summary>Decides a draw of <see cref="KeyedNoise"/> from one block in 64-bit integers, or says that it cannot.</summary>
internal readonly struct QuickSampler
{
    private readonly ulong _mantissa;
    private readonly ulong _reciprocal;
    private readonly int _shift;
    private readonly int _drop;
    private readonly bool _fits;

    public QuickSampler(NoiseLaw law)
    {
        (_mantissa, _shift) = ExactScale.Of(law.Scale);
        _fits = _shift >= 8;

        // A scale of 2^-6 or less gives floor(scale E) = 0 for every E below 64, and so does a mantissa of zero.
        _drop = _shift - (64 - QuickLog.FractionBits);
        if (law.Family == NoiseFamily.Gaussian)
        {
            _reciprocal = (ulong)(((UInt128.One << 127) - 1) / _mantissa);
        }

        if (_drop >= 64)
        {
            _mantissa = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryLaplace(Block block, out long value)
    {
        var decided = TryGeometric(block.First, out var up) & TryGeometric(block.Second, out var down);
        value = (long)(up - down);
        return decided;
    }

    /// <summary>One attempt. <paramref name="rejected"/> is 0 or 1, so that callers need no unpredictable branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGaussian(Block block, out long value, out int rejected)
    {
        var decided = TryGeometric(block.First, out var magnitude);
        var sign = (long)(block.Second & 1);
        value = ((long)magnitude ^ -sign) + sign;

        // G/s - 1 has 56 fraction bits and is off by at most 2 units; its square has 48 and is off by less than 2.
        var distance = (long)QuickLog.High(magnitude << (_shift - 7), _reciprocal) - (1L << 56);
        var absolute = (ulong)((distance ^ (distance >> 63)) - (distance >> 63));
        var square = (long)QuickLog.High(absolute, absolute);

        var uniform = block.Second & ~1UL;
        var excess = (long)(QuickLog.Estimate(uniform, out var slack) >> 9) - square;
        var margin = (long)(slack >> 9) + 4;

        rejected = (int)((ulong)(excess | (((long)magnitude - 1) & -sign)) >> 63);
        return decided & uniform >= QuickLog.Smallest & (ulong)(excess + margin) > (ulong)(2 * margin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryGeometric(ulong uniform, out ulong value)
    {
        var estimate = QuickLog.Estimate(uniform, out var slack);
        value = QuickLog.High(_mantissa, estimate + slack) >> _drop;
        return _fits & uniform >= QuickLog.Smallest & estimate >= slack & value == QuickLog.High(_mantissa, estimate - slack) >> _drop;
    }
}
