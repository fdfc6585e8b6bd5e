using ContinualDp.Local;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Ranges;
using ContinualDp.Streams;

namespace ContinualDp.Testing.Audit;

/// <summary>A mistake that gives plausible numbers, planted around the real code. All are in streams that declare an epsilon of 1.</summary>
/// <param name="Name">The mistake.</param>
/// <param name="Where">The method that it is planted in.</param>
/// <param name="Structural">The epsilon that the structural check measures, with the fault or without.</param>
/// <param name="BlackBox">The black box's lower bound, likewise.</param>
internal sealed record PlantedFault(string Name, string Where, Func<bool, double> Structural, Func<bool, double> BlackBox)
{
    private const int Runs = 6000;
    private const string OfEvents = "event, pure, horizon";

    public static PlantedFault[] All { get; } =
    [
        In("half the noise", "counter tree", OfEvents, item => item with { Tamper = Scaled(0.5) }),
        In("half the Gaussian noise", "counter factorized", "event, delta, horizon", item => item with { Tamper = Scaled(0.5) }),
        In("half the noise of a summary", "summary partition", OfEvents, item => item with { Tamper = Scaled(0.5) }),
        In("log u levels for log u + 1", "ranges paper", OfEvents, WithOneLevelTooFew),
        In("a node tested only when touched", "predecessor tuned", OfEvents, item => item with { Calibration = new TouchedOnly((NodeRule)item.Calibration) }),
        new(
            "threshold noise left out",
            "AboveThreshold",
            isPlanted => StructuralCheck.OfAboveThreshold(1, isPlanted ? WithoutThresholdNoise : noise => noise).Epsilon,
            isPlanted => BlackBoxCheck.OfAboveThreshold(Runs, isPlanted ? WithoutThresholdNoise : noise => noise)),
        In("one noise address used twice", "histogram tree", OfEvents, item => item with
        {
            Tamper = noise => new ComputedNoise((law, address) => noise.Draw(law, address.Node == 2 ? address with { Node = 0 } : address)),
        }),
        In("sensitivity 1 with repeats ignored", "ranges tree", "event, repeats ignored, pure, horizon", item => item with
        {
            Calibration = item.On((RangesSpec)item.Spec with { Repeats = Repeats.Count }).Calibration,
        }),
        In("a cap not enforced", "counter tree", "user, pure, horizon", item => item with { Enforced = item.Spec with { MaxEventsPerUser = 1000 } }),
    ];

    /// <summary>A fault so plain that a check which misses it has no power at all.</summary>
    public static Func<NoiseSource, NoiseSource> NearlyNoNoise { get; } = Scaled(0.001);

    public static Func<NoiseSource, NoiseSource> Scaled(double factor) => noise => new ComputedNoise((law, address) => noise.Draw(law with { Scale = factor * law.Scale }, address));

    private static PlantedFault In(string name, string method, string variant, Func<AuditCase, AuditCase> plant)
    {
        AuditCase Pick(IEnumerable<AuditCase> cases, bool isPlanted) =>
            cases.Where(item => item.Name == method && item.Variant == variant).Select(item => isPlanted ? plant(item) : item).Single();
        return new(
            name,
            method,
            isPlanted => StructuralCheck.Run(Pick(StructuralCheck.Cases, isPlanted), 1).Epsilon,
            isPlanted => BlackBoxCheck.LowerBound(Pick(BlackBoxCheck.Cases, isPlanted), Input.Fixed, Runs));
    }

    private static ComputedNoise WithoutThresholdNoise(NoiseSource noise) => new((law, address) => address.Purpose == NoisePurpose.Threshold ? 0 : noise.Draw(law, address));

    private static AuditCase WithOneLevelTooFew(AuditCase item) =>
        item with { Tamper = Scaled(1 - 1.0 / ((RangeCells)item.Calibration).Values.Levels) };

    private sealed record TouchedOnly(NodeRule Rule) : Calibration
    {
        public override Mechanism Start(StreamKind kind, MechanismHost host) => Rule.Start(kind, new TouchedOnlyHost(host.Noise));
    }

    private sealed class TouchedOnlyHost(NoiseSource noise) : MechanismHost(noise), ITreeHost
    {
        private readonly HashSet<(ulong Node, long Step)> _touched = [];
        private LocalHost _tree;

        public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => _tree.CountBelowAsync(step, points);

        public ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit)
        {
            foreach (var element in visit.Elements)
            {
                for (var node = (1UL << (rule.Shape.Levels - 1)) + (ulong)element.Value; node > 0; node /= 2)
                {
                    _touched.Add((node, element.Step));
                }
            }

            _tree ??= new LocalHost(new ComputedNoise((law, address) =>
                address.Purpose == NoisePurpose.Comparison && !_touched.Contains((address.Node, address.Step)) ? long.MinValue : Noise.Draw(law, address)));
            return _tree.VisitTreeAsync(rule, visit);
        }
    }
}
