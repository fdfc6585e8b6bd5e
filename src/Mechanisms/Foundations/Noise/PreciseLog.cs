using System.Numerics;

namespace ContinualDp.Noise;

/// <summary>Brackets logarithms between multiples of 2^-precision, in integers of any size.</summary>
internal static class PreciseLog
{
    /// <summary>ln(numerator / denominator) for a ratio from 1 to 2.</summary>
    /// <remarks>
    /// It is 2 (y + y³/3 + ...) with y = (n - d)/(n + d) &lt;= 1/3. Each division rounds down, so each term is short
    /// by less than 3 units, as are all the dropped terms together.
    /// </remarks>
    public static (BigInteger Low, BigInteger High) OfRatio(BigInteger numerator, BigInteger denominator, int precision)
    {
        var (difference, total) = (numerator - denominator, numerator + denominator);
        var (differenceSquared, totalSquared) = (difference * difference, total * total);
        var sum = BigInteger.Zero;
        var terms = 0;
        for (var power = (difference << precision) / total; !power.IsZero; power = power * differenceSquared / totalSquared)
        {
            sum += power / (2 * terms++ + 1);
        }

        return (2 * sum, 2 * (sum + 3 * (terms + 1)));
    }

    /// <summary>-ln(numerator / 2^bits) for a numerator from 1 to 2^bits.</summary>
    public static (BigInteger Low, BigInteger High) OfInverse(BigInteger numerator, int bits, int precision)
    {
        var length = (int)(numerator - 1).GetBitLength();
        var rest = OfRatio(BigInteger.One << length, numerator, precision);
        var ln2 = OfRatio(2, 1, precision);
        return (rest.Low + (bits - length) * ln2.Low, rest.High + (bits - length) * ln2.High);
    }
}
