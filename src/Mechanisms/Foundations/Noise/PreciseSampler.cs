using System.Numerics;

namespace ContinualDp.Noise;

/// <summary>The draws of <see cref="KeyedNoise"/> as they are defined: reads random digits until the answer is certain.</summary>
internal static class PreciseSampler
{
    private const int GuardBits = 24;

    public static Int128 Laplace(double scale, Func<int, Block> blocks) =>
        (Int128)(Geometric(scale, depth => blocks(depth).First) - Geometric(scale, depth => blocks(depth).Second));

    /// <summary>One attempt; null when it is rejected.</summary>
    public static Int128? Gaussian(double sigma, Func<int, Block> blocks)
    {
        var magnitude = Geometric(sigma, depth => blocks(depth).First);
        var negative = (blocks(0).Second & 1) == 1;
        if (negative && magnitude.IsZero)
        {
            return null;
        }

        // 2 F > (G/s - 1)² with s = p/q is 2 p² F > (G q - p)².
        var (p, q) = Fraction(sigma);
        var square = BigInteger.Pow(magnitude * q - p, 2);
        var (low, _, precision) = Exponential(depth => blocks(depth).Second, firstWordBits: 63).First(bracket =>
            2 * p * p * bracket.Low > square << bracket.Precision || 2 * p * p * bracket.High < square << bracket.Precision);
        return 2 * p * p * low > square << precision ? (Int128)(negative ? -magnitude : magnitude) : null;
    }

    private static BigInteger Geometric(double scale, Func<int, ulong> words)
    {
        var (p, q) = Fraction(scale);
        return Exponential(words, firstWordBits: 64)
            .Select(bracket => (Low: p * bracket.Low / (q << bracket.Precision), High: p * bracket.High / (q << bracket.Precision)))
            .First(floors => floors.Low == floors.High).Low;
    }

    // Ever narrower brackets around -ln U, where the words are U's binary digits.
    private static IEnumerable<(BigInteger Low, BigInteger High, int Precision)> Exponential(Func<int, ulong> words, int firstWordBits)
    {
        BigInteger digits = words(0) >> (64 - firstWordBits);
        for (var (depth, bits) = (1, firstWordBits); ; depth++, bits += 64)
        {
            if (!digits.IsZero)
            {
                var precision = bits + GuardBits;
                yield return (PreciseLog.OfInverse(digits + 1, bits, precision).Low, PreciseLog.OfInverse(digits, bits, precision).High, precision);
            }

            digits = digits << 64 | words(depth);
        }
    }

    private static (BigInteger Numerator, BigInteger Denominator) Fraction(double scale)
    {
        var (mantissa, shift) = ExactScale.Of(scale);
        return ((BigInteger)mantissa << Math.Max(0, -shift), BigInteger.One << Math.Max(0, shift));
    }
}
