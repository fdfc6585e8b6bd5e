using ContinualDp.Measures;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Measures;

public sealed class MonotoneTests
{
    private const double Limit = 30;

    [Fact]
    public void A_level_is_placed_in_the_least_squares_fit() => Gen.Int.Check(
        seed =>
        {
            var random = new Random(seed);
            double[] numbers = [.. Enumerable.Range(0, random.Next(1, 20)).Select(i => 2.0 * i + random.Next(-12, 12))];
            double[] fitted = [0, .. numbers.Select((_, i) => Math.Clamp(FittedAt(numbers, i), 0, Limit)), Limit];
            var level = random.Next(1, 61) / 2.0;
            var below = fitted.Count(number => number < level) - 1;
            var monotone = new Monotone(numbers.Length);

            monotone.Fit(numbers, Limit);

            Assert.Equal((below, fitted[below], fitted[below + 1]), monotone.Below(level));
        },
        iterations: 300);

    // The max-min formula of isotonic regression.
    private static double FittedAt(double[] numbers, int place) => Enumerable.Range(0, place + 1)
        .Max(first => Enumerable.Range(place + 1, numbers.Length - place).Min(end => numbers[first..end].Average()));
}
