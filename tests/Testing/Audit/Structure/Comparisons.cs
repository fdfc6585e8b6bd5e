using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>A comparison as the real code makes it: it fires when its draw is at least Cut plus the draw at Threshold, if there is one.</summary>
internal readonly record struct Comparison(NoiseAddress Address, NoiseLaw Law, long Cut, bool Fires, NoiseAddress? Threshold, NoiseLaw ThresholdLaw);

/// <summary>Where each cut was last found. It is usually there again, so searching outward from there saves most probes.</summary>
internal sealed class LastCuts : Dictionary<(NoiseAddress, bool IsMoved), long>;

/// <summary>Finds out how a run's comparisons work by turning one draw at a time and watching where the run changes.</summary>
internal sealed class Comparisons(Func<NoiseSource, Trace> run, LastCuts lastCuts)
{
    private const long Decisive = 1L << 40;

    /// <summary>Runs with each comparison forced to its outcome, with all threshold noise at zero and other draws as given.</summary>
    /// <param name="outcome">Whether the draw at an address is to fire; null if it is no comparison.</param>
    /// <param name="others">The draws that are neither comparisons nor thresholds.</param>
    public (Trace Trace, Dictionary<NoiseAddress, NoiseLaw> Drawn) Force(Func<NoiseAddress, bool?> outcome, Func<NoiseLaw, NoiseAddress, Int128> others)
    {
        var noise = new ScriptedNoise(Script(outcome, others));
        return (run(noise), noise.Drawn);
    }

    /// <summary>The comparisons that decide anything in that run; null if one depends on threshold noise in any other way than by adding one draw.</summary>
    public List<Comparison> Observe(Func<NoiseAddress, bool?> outcome, Func<NoiseLaw, NoiseAddress, Int128> others)
    {
        var ((trace, drawn), script) = (Force(outcome, others), Script(outcome, others));

        // Each threshold draw gets a value that is no sum or multiple of the others, so a cut's move names the draw behind it.
        var thresholds = drawn.Keys.Where(address => address.Purpose == NoisePurpose.Threshold).ToList();
        List<Comparison> found = [];
        foreach (var (address, law) in drawn.Where(draw => outcome(draw.Key) is not null))
        {
            var planned = outcome(address).Value;
            bool Fires(long value, bool isMoved) => planned == trace.IsSameAs(run(new ComputedNoise((drawLaw, at) =>
                at == address ? value : isMoved && at.Purpose == NoisePurpose.Threshold ? thresholds.Count + thresholds.IndexOf(at) : script(drawLaw, at))));
            if (Fires(planned ? -Decisive : Decisive, false) == planned)
            {
                continue;
            }

            var cut = lastCuts[(address, false)] = Least(value => Fires(value, false), lastCuts.GetValueOrDefault((address, false)));
            var move = lastCuts[(address, true)] = Least(value => Fires(cut + value, true), lastCuts.GetValueOrDefault((address, true)));
            if (move != 0 && (move < thresholds.Count || move >= 2 * thresholds.Count))
            {
                return null;
            }

            NoiseAddress? threshold = move == 0 ? null : thresholds[(int)move - thresholds.Count];
            found.Add(new Comparison(address, law, cut, planned, threshold, threshold is null ? default : drawn[threshold.Value]));
        }

        return found;
    }

    private static Func<NoiseLaw, NoiseAddress, Int128> Script(Func<NoiseAddress, bool?> outcome, Func<NoiseLaw, NoiseAddress, Int128> others) =>
        (law, address) => outcome(address) is { } fires ? (fires ? Decisive : -Decisive) : address.Purpose == NoisePurpose.Threshold ? 0 : others(law, address);

    private static long Least(Func<long, bool> holds, long guess)
    {
        var isAbove = holds(guess);
        var (near, far) = (guess, guess + (isAbove ? -1 : 1));
        while (holds(far) == isAbove)
        {
            (near, far) = (far, checked(guess + 4 * (far - guess)));
        }

        while (Math.Abs(far - near) > 1)
        {
            var middle = near + (far - near) / 2;
            (near, far) = holds(middle) == isAbove ? (middle, far) : (near, middle);
        }

        return Math.Max(near, far);
    }
}
