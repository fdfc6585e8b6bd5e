namespace ContinualDp.Bounds;

/// <summary>Functions that keep their precision near zero, which the framework's versions do not.</summary>
internal static class Precise
{
    public static double ExpM1(double x) => Math.Abs(x) < 1 ? 2 * Math.Exp(x / 2) * Math.Sinh(x / 2) : Math.Exp(x) - 1;

    public static double LogP1(double x) => Math.Abs(x) < 0.5 ? 2 * Math.Atanh(x / (2 + x)) : Math.Log(1 + x);
}
