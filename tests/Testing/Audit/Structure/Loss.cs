using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>A loss of privacy: a pure part, and a part in zero-concentrated privacy. It shares no code with the product's accounting.</summary>
internal readonly record struct Loss(double Pure, double Rho = 0)
{
    public static Loss Unbounded => new(double.PositiveInfinity);

    public static Loss operator +(Loss left, Loss right) => new(left.Pure + right.Pure, left.Rho + right.Rho);

    public static Loss OfShift(NoiseLaw law, double shift) =>
        law.Family == NoiseFamily.Laplace ? new(Math.Abs(shift) / law.Scale) : new(0, Math.Pow(shift / law.Scale, 2) / 2);

    public static Loss Sum(IEnumerable<Loss> parts) => parts.Aggregate(default(Loss), (sum, part) => sum + part);

    /// <summary>The epsilon at a delta, by Corollary 13 of arXiv:2004.00010 at its best order. The pure part multiplies the other's delta.</summary>
    public double Epsilon(double delta)
    {
        if (Rho == 0 || delta == 0 || double.IsInfinity(Pure))
        {
            return Rho == 0 ? Pure : double.PositiveInfinity;
        }

        var (rho, level) = (Rho, Pure - Math.Log(delta));
        double At(double order) => order * rho + Math.Log(1 - 1 / order) + (level - Math.Log(order)) / (order - 1);
        var (low, high) = (1.0, 1e6);
        for (var round = 0; round < 100; round++)
        {
            var third = (high - low) / 3;
            (low, high) = At(low + third) < At(high - third) ? (low, high - third) : (low + third, high);
        }

        return Pure + Math.Max(0, At(high));
    }
}
