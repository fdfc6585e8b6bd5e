using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace ContinualDp.Noise;

/// <summary>Brackets -ln U in fixed point, given the first 63 or 64 binary digits of U.</summary>
/// <remarks>
/// U = x / 2^n with x in [1/2, 1). A table gives r with x r = 1 - d and 0 &lt; d &lt;= 1/257, so
/// -ln U = n ln 2 + ln r + d + d²/2 + ... In units of 2^-58, cutting the series after five terms loses under 170,
/// the n copies of ln 2 under 2 each, and all other roundings under 8 together: less than 512 in all.
/// The unread digits raise U by a factor of at most 1 + 2^(n-62), which is 2^(n-4) units more.
/// </remarks>
internal static class QuickLog
{
    public const int FractionBits = 58;

    /// <summary>Words below this say too little about U.</summary>
    public const ulong Smallest = 1UL << 16;

    private const int Cells = 256;

    private static readonly ulong Ln2 = FixedLn(2, 1);
    private static readonly (ulong Ratio, ulong Ln)[] Table = BuildTable();

    /// <summary>Returns e such that -ln U is within <paramref name="slack"/> of e, for words of at least <see cref="Smallest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Estimate(ulong word, out ulong slack)
    {
        var zeros = BitOperations.LeadingZeroCount(word);
        var x = word << zeros;
        var (ratio, lnRatio) = Table[(byte)(x >> 55)];
        var d = ((1UL << 63) - High(x, ratio)) << 1;
        var series = ulong.MaxValue / 3 + High(d, (1UL << 62) + High(d, ulong.MaxValue / 5));
        series = d + High(High(d, d), (1UL << 63) + High(d, series));
        slack = 512 + (1UL << zeros >> 4);
        return (ulong)zeros * Ln2 + lnRatio + (series >> (64 - FractionBits));
    }

    /// <summary>The upper 64 bits of a product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong High(ulong left, ulong right) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(left, right) : Math.BigMul(left, right, out _);

    private static (ulong, ulong)[] BuildTable()
    {
        var table = new (ulong, ulong)[Cells];
        for (var cell = 0; cell < Cells; cell++)
        {
            var end = (uint)(Cells + 1 + cell);
            table[cell] = ((ulong)(((UInt128)(2 * Cells) << 63) / end), FixedLn(2 * Cells, end));
        }

        return table;
    }

    private static ulong FixedLn(uint numerator, uint denominator) =>
        (ulong)(PreciseLog.OfRatio(numerator, denominator, FractionBits + 16).Low >> 16);
}
