using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Compares the chances that two neighbours give to whole outputs of a method with threshold tests.</summary>
/// <remarks>
/// An output is fixed by forcing each comparison, and includes outcomes that readers do not see, which can only raise the loss.
/// Given the output, tests with different threshold draws are independent, so its chance is the product of theirs. Draws that
/// are added to a published number are shifted, and cost the most that their shift can.
/// </remarks>
/// <param name="without">Runs one neighbour.</param>
/// <param name="with">Runs the other.</param>
/// <param name="isComparison">Whether a draw is only ever compared.</param>
/// <param name="shifts">Gives the shifts of all other draws, from the steps that fired and the first neighbour's noise.</param>
internal sealed class WholeOutputs(
    Func<NoiseSource, Trace> without,
    Func<NoiseSource, Trace> with,
    Func<NoiseAddress, bool> isComparison,
    Func<List<long>, Func<NoiseLaw, NoiseAddress, Int128>, Func<NoiseLaw, NoiseAddress, Int128>> shifts)
{
    private readonly Comparisons _without = new(without);
    private readonly Comparisons _with = new(with);
    private readonly Dictionary<NoiseAddress, double> _worstOfTest = [];

    /// <summary>The largest loss over outputs in which nothing fires, everything fires at one step or from that step on, or tests fire at random.</summary>
    public double Epsilon(IEnumerable<int> firingSteps, int randomOutputs, double delta)
    {
        static bool AtStep(NoiseAddress address, Func<long, bool> fires) => address.Purpose != NoisePurpose.Comparison || fires(address.Step);
        Func<NoiseAddress, bool>[] outputs =
        [
            _ => false,
            .. firingSteps.SelectMany(step => (Func<NoiseAddress, bool>[])[address => AtStep(address, at => at == step), address => AtStep(address, at => at >= step)]),
            .. Enumerable.Range(0, randomOutputs).Select(Func<NoiseAddress, bool> (seed) => address => ComputedNoise.Uniform(address, ~seed) < 0.45),
        ];
        var losses = outputs.Select(Measure).ToList();

        // A test that never loses more than e is also (e²/2)-zCDP, which adds up to less over many tests.
        var concentrated = new Loss(0, _worstOfTest.Values.Sum(worst => worst * worst / 2));
        return Math.Min(losses.Max(loss => (loss.Shifted + new Loss(loss.Tests)).Epsilon(delta)), losses.Max(loss => (loss.Shifted + concentrated).Epsilon(delta)));
    }

    private (Loss Shifted, double Tests) Measure(Func<NoiseAddress, bool> fires, int seed)
    {
        bool? Outcome(NoiseAddress address) => isComparison(address) ? fires(address) : null;
        var noise = ComputedNoise.Arbitrary(seed);
        var (trace, drawn) = _without.Force(Outcome, noise);
        var shift = shifts([.. drawn.Keys.Where(address => address.Purpose == NoisePurpose.Comparison && fires(address)).Select(address => address.Step).Order()], noise);
        var shiftOf = drawn.Where(draw => !isComparison(draw.Key) && draw.Key.Purpose != NoisePurpose.Threshold).ToDictionary(draw => draw.Key, draw => shift(draw.Value, draw.Key));
        Int128 Shifted(NoiseLaw law, NoiseAddress address) => noise(law, address) - shiftOf.GetValueOrDefault(address);
        var neighbour = _with.Force(Outcome, Shifted);
        if (!trace.Output.SequenceEqual(neighbour.Trace.Output) || shiftOf.Keys.Any(address => neighbour.Drawn.GetValueOrDefault(address) != drawn[address])
            || _without.Observe(Outcome, noise) is not { } first || _with.Observe(Outcome, Shifted) is not { } second)
        {
            return (Loss.Unbounded, 0);
        }

        var (loss, logRatio) = (Loss.Sum(shiftOf.Select(draw => Loss.OfShift(drawn[draw.Key], (double)draw.Value))), 0.0);
        static NoiseAddress TestOf(Comparison item) => item.Threshold ?? item.Address;
        foreach (var test in first.Concat(second).Select(TestOf).Distinct())
        {
            var (one, other) = (first.FindAll(item => TestOf(item) == test), second.FindAll(item => TestOf(item) == test));
            if (one.Concat(other).Any(item => item.Law.Family == NoiseFamily.Gaussian))
            {
                // A Gaussian tail has no bounded ratio, so its draw is shifted to the other cut.
                loss += (one, other) is ([{ Threshold: null } a], [var b]) && a.Law == b.Law ? Loss.OfShift(a.Law, a.Cut - b.Cut) : Loss.Unbounded;
            }
            else if (!one.SequenceEqual(other))
            {
                var ratio = OutcomeChance.Log(one) - OutcomeChance.Log(other);
                (logRatio, _worstOfTest[test]) = (logRatio + ratio, Math.Max(Math.Abs(ratio), _worstOfTest.GetValueOrDefault(test)));
            }
        }

        return (loss, Math.Abs(logRatio));
    }
}
