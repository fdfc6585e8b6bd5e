using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Compares how often real draws fall into each cell with the cell's exact chance.</summary>
/// <remarks>By Chernoff's bound a cell raises a false alarm with a chance of at most 2 e^-25, and there are fewer than 5,000.</remarks>
internal static class LawCheck
{
    private const int CellsOnASide = 150;
    private const double MostSurprise = 25;

    // The last scale is past the quick sampler, so each of its draws takes the slow, precise way.
    private static readonly (double Scale, int Draws)[] Samples =
        [(0.2, 500_000), (0.75, 500_000), (7.0 / 3, 1_000_000), (40.5, 1_000_000), (1e6, 500_000), (1e12, 200_000), (1e21, 3000)];

    public static IEnumerable<string> Run(NoiseSource noise) =>
        from sample in Samples
        from law in (NoiseLaw[])[NoiseLaw.Laplace(sample.Scale), NoiseLaw.Gaussian(sample.Scale)]
        where !Fits(noise, law, sample.Draws)
        select $"{law}";

    private static bool Fits(NoiseSource noise, NoiseLaw law, int draws)
    {
        var values = new Int128[draws];
        noise.Fill(law, new NoiseAddress(NoisePurpose.Estimate, 0, 1), values);
        var width = Math.Ceiling(law.Scale / 4);
        var seen = values.CountBy(value => (int)Math.Floor((double)value / width)).ToDictionary();
        var masses = Enumerable.Range(-CellsOnASide, 2 * CellsOnASide).ToDictionary(cell => cell, cell => Mass(law, cell * width, width));
        var total = masses.Values.Sum();
        var cellsFit = masses.All(cell => IsLikely(seen.GetValueOrDefault(cell.Key), draws, cell.Value / total));

        // Noise with gaps, as from floating point, shows the low digits of what it is added to.
        var digitsFit = law.Scale < 1000 || values.CountBy(value => value & 15).All(digit => IsLikely(digit.Value, draws, 1.0 / 16));
        return cellsFit && digitsFit && seen.Keys.All(masses.ContainsKey);
    }

    // In a wide cell, a fine grid stands in for the integers.
    private static double Mass(NoiseLaw law, double first, double width)
    {
        var points = (int)Math.Min(width, 100);
        var spacing = width / points;
        var sizes = Enumerable.Range(0, points).Select(i => Math.Abs(first + (i + 0.5) * spacing - 0.5) / law.Scale);
        return sizes.Sum(size => Math.Exp(law.Family == NoiseFamily.Laplace ? -size : -size * size / 2));
    }

    private static bool IsLikely(int count, int draws, double chance)
    {
        static double Term(double seen, double expected) => seen == 0 ? 0 : seen * Math.Log(seen / expected);
        return Term(count, draws * chance) + Term(draws - count, draws * (1 - chance)) <= MostSurprise;
    }
}
