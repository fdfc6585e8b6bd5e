using System.Numerics;

namespace ContinualDp.Bounds;

/// <summary>Arithmetic that floating point would get wrong at the edges.</summary>
internal static class Integers
{
    public static int CeilingLog2(long number) => 64 - BitOperations.LeadingZeroCount((ulong)number - 1);

    /// <summary>The least whole number that is at least this fraction of <paramref name="total"/>, exactly.</summary>
    public static long Rank(decimal fraction, long total)
    {
        var unit = BigInteger.Pow(10, 28);
        return (long)((new BigInteger(fraction * 1e28m) * total + unit - 1) / unit);
    }
}
