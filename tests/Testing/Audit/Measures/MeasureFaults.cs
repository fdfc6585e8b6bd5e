using ContinualDp.Noise;
using ContinualDp.Releases;

namespace ContinualDp.Testing.Audit;

/// <summary>The faults that are planted in measures, at least one for each part.</summary>
internal static class MeasureFaults
{
    private const string Method = "measure tree";

    public static IEnumerable<PlantedFault> All =>
    [
        In("half the noise in the sum of x - LO", "sums, event", item => item with { Tamper = Halved(column => column == 0) }),
        In("half the noise in the sum of HI - x", "sums, event", item => item with { Tamper = Halved(column => column == 1) }),
        In("half the noise in the buckets' groups", "quantiles", item => item with { Tamper = Halved(column => column < 2 + 16) }),
        In("half the noise in the buckets", "quantiles", item => item with { Tamper = Halved(column => column >= 2 + 16) }),
        In("the whole budget for each part", "both", item => item with
        {
            Miscalibrate = (spec, _) => item.On(spec with { Privacy = new(2 * spec.Privacy.Epsilon, spec.Privacy.Delta) }).Calibration,
        }),
        In("sums and buckets that share addresses", "both", item => item with { Tamper = Overlaid((MeasureSpec)item.Spec) }),
        In("emptiness decided by the true count", "sums, event", item => item with { Misreport = EmptyOnlyWithoutEvents }),
    ];

    private static PlantedFault In(string name, string variant, Func<AuditCase, AuditCase> plant) =>
        PlantedFault.Structural(name, Method, plant, variant);

    private static Func<NoiseSource, NoiseSource> Halved(Func<uint, bool> isHit) => noise =>
        new ComputedNoise((law, address) => noise.Draw(isHit((uint)address.Node) ? law with { Scale = law.Scale / 2 } : law, address));

    // One law is asked for and then stretched, as the real noise does with one address. Two laws would give the fault away at once.
    private static Func<NoiseSource, NoiseSource> Overlaid(MeasureSpec spec) => noise =>
    {
        var sumColumns = (uint)PlainMeasures.SumColumns(spec);
        Dictionary<NoiseAddress, NoiseLaw> laws = [];
        return new ComputedNoise((law, address) =>
        {
            var shared = (uint)address.Node < sumColumns ? address : address with { Node = address.Node - sumColumns };
            var first = laws.TryAdd(shared, law) ? law : laws[shared];
            return (Int128)((double)noise.Draw(first, shared) * (law.Scale / first.Scale));
        });
    };

    private static Answers EmptyOnlyWithoutEvents(AuditEvent[][] steps, Answers answers)
    {
        var guess = steps.All(events => events is []) ? default : new Answer(510, 500);
        return Answers.Of([.. Enumerable.Range(0, answers.Count).Select(i => answers[i].Value is null ? guess : answers[i])]);
    }
}
