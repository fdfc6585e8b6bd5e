using System.Numerics;
using ContinualDp.Noise;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Noise;

public sealed class SamplerTests
{
    private static readonly NoiseAddress Somewhere = new(NoisePurpose.Counting, 100, 7, 3);

    // These values are the stored noise format. They were worked out from its definition with 400-bit real arithmetic, apart from this code.
    [Theory]
    [InlineData("Laplace", 0.75, "2 0 -1 1 1 0 0 0 0 0 -1 0")]
    [InlineData("Laplace", 10.0, "25 6 -18 11 22 -5 -1 -2 -2 3 -20 -3")]
    [InlineData("Laplace", 1000.5, "2533 579 -1817 1101 2195 -503 -13 -171 -222 228 -1985 -256")]
    [InlineData("Laplace", 1e+21, "2531392102806521724385 578851596588270333763 -1816079339638510684468")]
    [InlineData("Gaussian", 0.75, "0 0 0 -1 -1 2 0 0 -1 0 0 0")]
    [InlineData("Gaussian", 10.0, "-7 13 2 -22 9 -4 9 3 -13 9 1 -7")]
    [InlineData("Gaussian", 1000.5, "-704 1320 225 -2219 952 -86 996 381 -1346 947 132 -745")]
    [InlineData("Gaussian", 1e+21, "-703758818383960162930 1319506614201867320355 225250038227391663557")]
    public void Draws_for_a_fixed_key_never_change(string family, double scale, string expected)
    {
        using var noise = new KeyedNoise([.. Enumerable.Range(0, 32).Select(i => (byte)i)]);
        var values = new Int128[expected.Split(' ').Length];

        noise.Fill(new NoiseLaw(Enum.Parse<NoiseFamily>(family), scale), Somewhere, values);

        Assert.Equal(expected, string.Join(' ', values));
    }

    // Pearson's test against the exact masses. Each case has a false-alarm rate of about 1e-6.
    [Theory]
    [InlineData(0.001, 100_000)]
    [InlineData(0.125, 2_000_000)]
    [InlineData(0.3, 2_000_000)]
    [InlineData(7.0 / 3, 2_000_000)]
    [InlineData(10, 2_000_000)]
    [InlineData(1000.5, 2_000_000)]
    [InlineData(1e12, 500_000)]
    [InlineData(1e21, 6_000)]
    public void Draws_match_their_probability_mass_function(double scale, int draws)
    {
        using var noise = Seeded.Noise(1);
        foreach (var law in (NoiseLaw[])[NoiseLaw.Laplace(scale), NoiseLaw.Gaussian(scale)])
        {
            var values = new Int128[draws];
            noise.Fill(law, Somewhere, values);

            Assert.True(Fits(values, law), $"{law}");
            Assert.True(scale < 0.3 || !Fits(values, law with { Scale = scale * (1 + 20 / Math.Sqrt(draws)) }), "The test cannot tell a wrong scale.");
        }
    }

    // A sampler that rounded through floating point would leave gaps here. False-alarm rate: 2e-6.
    [Fact]
    public void The_low_digits_of_huge_draws_are_uniform()
    {
        using var noise = Seeded.Noise(2);
        foreach (var law in (NoiseLaw[])[NoiseLaw.Laplace(1e21), NoiseLaw.Gaussian(1e21)])
        {
            var values = new Int128[1600];
            noise.Fill(law, Somewhere, values);

            Assert.InRange(Enumerable.Range(0, 16).Sum(digit => Math.Pow(values.Count(value => (value & 15) == digit) - 100, 2) / 100), 0, Critical(15));
        }
    }

    [Fact]
    public void A_draw_depends_on_its_address_alone()
    {
        using var noise = Seeded.Noise(3);
        var (law, values) = (NoiseLaw.Gaussian(1e9), new Int128[700]);
        noise.Fill(law, Somewhere, values);

        Assert.Equal(values, values.Select((_, i) => noise.Draw(law, Somewhere with { Node = Somewhere.Node + (ulong)i })));
        NoiseAddress[] others = [Somewhere, Somewhere with { Step = 8 }, Somewhere with { Level = 4 }, Somewhere with { Purpose = NoisePurpose.Threshold }];
        Assert.Distinct(others.Select(address => noise.Draw(law, address)));
        Assert.Throws<InvalidOperationException>(() => noise.Draw(law, Somewhere with { Step = 1L << 34 }));
    }

    [Theory]
    [InlineData(5, 7)]
    [InlineData(30, 20)]
    public void Rows_of_draws_are_the_single_draws(int nodes, int steps)
    {
        using var noise = Seeded.Noise(4);
        var (law, values) = (NoiseLaw.Laplace(1e9), new Int128[nodes * steps]);
        noise.FillRows(law, Somewhere, nodes, values);

        Assert.Equal(values, values.Select((_, i) => noise.Draw(law, Somewhere with { Node = Somewhere.Node + (ulong)(i % nodes), Step = Somewhere.Step + i / nodes })));
    }

    [Fact]
    public void The_quick_logarithm_brackets_the_precise_one() =>
        Gen.Select(Gen.ULong, Gen.Int[0, 47], Gen.Int[0, 2]).Select((word, zeros, edge) => (edge == 0 ? word : edge == 1 ? word >> 55 << 55 : word | ~0UL >> 9) >> zeros)
            .Where(word => word is >= QuickLog.Smallest and < ulong.MaxValue - 1)
            .Check(
                word =>
                {
                    var estimate = (BigInteger)QuickLog.Estimate(word, out var slack);
                    Assert.True(PreciseLog.OfInverse(word, 64, 90).High <= (estimate + slack) << 32);
                    Assert.True(PreciseLog.OfInverse(word + 2, 64, 90).Low >= (estimate - slack) << 32);
                },
                iterations: 5000);

    // Random words almost never lie near a boundary, so the words here are aimed at one.
    [Fact]
    public void The_quick_sampler_agrees_with_the_precise_one_or_stands_back()
    {
        var (decided, undecided) = (0, 0);
        Gen.Select(Gen.Double[-3, 15], Gen.Double[0, 6], Gen.Long[-1L << 18, 1L << 18], Gen.ULong, Gen.Bool).Check(
            (exponent, size, offset, digits, aimAtFloor) =>
            {
                var scale = Math.Pow(10, exponent);
                var magnitude = Math.Floor(size * scale);
                ulong Word(double exponential) => ulong.CreateSaturating(Math.Exp(-exponential) * Math.Pow(2, 64)) + (ulong)offset;
                var block = aimAtFloor
                    ? new Block(Word(magnitude / scale), digits)
                    : new Block(Word(Math.Min(size, (magnitude + 0.5) / scale)), Word(Math.Pow(magnitude / scale - 1, 2) / 2));
                Block Blocks(int depth) => depth == 0 ? block : new Block(digits * 31 + (ulong)depth, ~digits + (ulong)depth);

                if (new QuickSampler(NoiseLaw.Laplace(scale)).TryLaplace(block, out var laplace))
                {
                    Assert.Equal(PreciseSampler.Laplace(scale, Blocks), laplace);
                }

                if (new QuickSampler(NoiseLaw.Gaussian(scale)).TryGaussian(block, out var gaussian, out var rejected))
                {
                    Assert.Equal(PreciseSampler.Gaussian(scale, Blocks), rejected == 1 ? null : (Int128?)gaussian);
                    decided++;
                }
                else
                {
                    undecided++;
                }
            },
            iterations: 6000);

        Assert.True(Math.Min(decided, undecided) > 500, $"{decided} decided, {undecided} not");
    }

    private static bool Fits(Int128[] values, NoiseLaw law)
    {
        // Cells are single integers at small scales. At huge ones, a fine grid of points stands in for the sum over a cell.
        var width = Math.Max(1, Math.Floor(law.Scale / 16));
        var points = (int)Math.Min(width, 100);
        double Mass(double x) => Math.Exp(law.Family == NoiseFamily.Laplace ? -Math.Abs(x) / law.Scale : -x * x / (2 * law.Scale * law.Scale));
        var masses = Enumerable.Range(-1000, 2001).ToDictionary(cell => cell, cell => Enumerable.Range(0, points).Sum(i => Mass((cell + (double)i / points) * width)));
        var total = masses.Values.Sum();
        var seen = values.CountBy(value => (int)Math.Floor((double)value / width)).ToDictionary();
        var cells = masses.Select(cell => (Expected: cell.Value / total * values.Length, Seen: seen.GetValueOrDefault(cell.Key))).Where(cell => cell.Expected >= 20).ToList();
        var (restExpected, restSeen) = (values.Length - cells.Sum(cell => cell.Expected), values.Length - cells.Sum(cell => cell.Seen));
        return cells.Sum(cell => Math.Pow(cell.Seen - cell.Expected, 2) / cell.Expected) + Math.Pow(restSeen - restExpected, 2) / Math.Max(1, restExpected) < Critical(cells.Count);
    }

    // The chi-squared quantile at 1 - 1e-6, by the Wilson-Hilferty formula.
    private static double Critical(int freedom) => freedom * Math.Pow(1 - 2.0 / (9 * freedom) + 4.76 * Math.Sqrt(2.0 / (9 * freedom)), 3);
}
