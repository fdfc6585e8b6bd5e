namespace ContinualDp.Noise;

internal enum NoiseFamily
{
    /// <summary>P(x) is proportional to exp(-|x| / scale).</summary>
    Laplace,

    /// <summary>P(x) is proportional to exp(-x² / (2 scale²)).</summary>
    Gaussian,
}

/// <summary>A distribution on the integers. The scale is read as the exact rational number that the double denotes.</summary>
internal readonly record struct NoiseLaw(NoiseFamily Family, double Scale)
{
    public static NoiseLaw Laplace(double scale) => new(NoiseFamily.Laplace, scale);

    public static NoiseLaw Gaussian(double sigma) => new(NoiseFamily.Gaussian, sigma);

    /// <summary>Widens a computed scale by 2^-32 of itself, far more than the rounding errors of any calibration here.</summary>
    public static double RoundUp(double scale) => scale * (1 + 1.0 / (1L << 32));
}
