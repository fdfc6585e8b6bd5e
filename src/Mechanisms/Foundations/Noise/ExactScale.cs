namespace ContinualDp.Noise;

/// <summary>A scale as the exact rational Mantissa / 2^Shift, with the mantissa's top bit set.</summary>
internal readonly record struct ExactScale(ulong Mantissa, int Shift)
{
    private const double Smallest = 1e-15;
    private const double Largest = 1e30;

    public static ExactScale Of(double scale)
    {
        if (scale is not (>= Smallest and <= Largest))
        {
            throw new ArgumentOutOfRangeException(nameof(scale), "A noise scale is out of range.");
        }

        var bits = BitConverter.DoubleToUInt64Bits(scale);
        return new ExactScale(bits << 11 | 1UL << 63, 1086 - (int)(bits >> 52));
    }
}
