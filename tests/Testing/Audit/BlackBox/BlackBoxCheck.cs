using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

internal enum Input
{
    /// <summary>The extra events come in the first step.</summary>
    Fixed,

    /// <summary>Each release decides whether another event follows, and the first decides when the extra events come.</summary>
    Reacting,

    /// <summary>The extra events lie on both sides of the end of an open-ended stream's segment.</summary>
    AcrossSegments,
}

/// <summary>Runs neighbours many times on real noise, and looks only at what they publish.</summary>
internal static class BlackBoxCheck
{
    private const int Horizon = 4;
    private const int MostLoad = 4096;

    // Few steps, values and alerts put most of the budget into a few draws, where runs can detect it.
    public static AuditCase[] Cases { get; } = [.. Catalogue.Cases(Horizon).Where(item => item.Way is null).Select(item => item.Spec switch
    {
        RangesSpec ranges => item.On(ranges with { Universe = new(10, 11), Asks = [Ask.Count(10, 10), Ask.Count(10, 11)] }),
        PredecessorSpec tree => item.On(tree with { Universe = new(10, 10), Asks = [Ask.Predecessor(10)] }),
        AlertsSpec alerts => item.On(alerts with { Categories = ["c0"], Threshold = 10 }),
        _ => item,
    })];

    /// <summary>For one method's cases: each input once, the open-ended one on a user or member where there is one.</summary>
    /// <remarks>With <paramref name="isFull"/>, every other plain case with a horizon too.</remarks>
    public static IEnumerable<(AuditCase Case, Input Input)> Trials(IEnumerable<AuditCase> cases, bool isFull)
    {
        var bounded = cases.Where(item => item.Spec.Schedule.Horizon is not null).ToList();
        var open = cases.Except(bounded).OrderByDescending(item => new EventMaker(item.Spec).ProtectsSubjects).Take(1);

        // Few spans end within these few steps, so one case with spans is enough for a method. Quantiles would be empty.
        static bool IsPlain(StreamSpec spec) => !TimeShapes.Includes(spec) && !PlainMeasures.HasQuantiles(spec);
        var fixedInputs = bounded.Where((item, index) => index == 0 || (isFull && IsPlain(item.Spec)));
        return
        [
            .. fixedInputs.Select(item => (item, Input.Fixed)),
            .. bounded.Take(1).Select(item => (item, Input.Reacting)),
            .. open.Where(item => item.Spec is not (KeysSpec or MeasureSpec))
                .Select(item => (item, item.IsLinear ? Input.AcrossSegments : Input.Fixed)),
        ];
    }

    /// <param name="item">The case.</param>
    /// <param name="input">How the neighbours' events come.</param>
    /// <param name="effort">The runs of each neighbour. Long or busy streams get fewer.</param>
    public static double LowerBound(AuditCase item, Input input, int effort)
    {
        var maker = new EventMaker(item.Spec);
        var skipped = input != Input.AcrossSegments ? 0 : (item.Spec.Method == Method.Paper ? 3 : StructuralCheck.SegmentEnd) - 1;
        var load = maker.Load(item.IsLinear && item.Spec is not (AlertsSpec or KeysSpec) ? 0 : TippingLoad(item, maker), 2).ToArray();
        var (heavy, bystander) = (maker.Heaviest(EventMaker.Target), maker.Heaviest("bystander"));
        var copies = item.Spec.MaxEventsPerUser is null ? 1 : 5;

        double[] Run(bool hasUnit, long seed)
        {
            using var stream = new PublicStream(item, Seeded.Noise(seed));
            for (var step = 0; step < skipped; step++)
            {
                stream.Step([]);
            }

            List<double> seen = [];
            var (start, wasLow) = (input == Input.Reacting ? 0 : 1, false);
            for (var step = 1; step <= Horizon; step++)
            {
                // A set's extra insert is repeated by both neighbours, so that it changes two steps.
                var extra = !hasUnit ? 0 : input == Input.AcrossSegments ? (step == 1 ? 1 : step == 2 ? copies - 1 : 0) : step == start ? copies : 0;
                var repeats = maker.IgnoresRepeats && !maker.ProtectsSubjects && step == Horizon - 1 ? 1 : 0;
                var release = stream.Step([.. step == 2 ? load : [], .. Enumerable.Repeat(heavy, extra + repeats), .. Enumerable.Repeat(bystander, wasLow ? 1 : 0)]);
                IReadOnlyList<ReleasedValue> values = item.Spec is KeysSpec
                    ? [release.Values.FirstOrDefault(key => key.Series == "c0")]
                    : release.Values;
                seen.AddRange(values.SelectMany(value => (double[])[value.Value ?? -1, value.Bound ?? -1]));
                wasLow = input == Input.Reacting && !(values[0].Value > 0);
                start = start > 0 ? start : wasLow ? 2 : 3;
            }

            return [.. seen];
        }

        var cost = 1 + skipped / (item.Spec is RangesSpec ? 10.0 : 50) + load.Length / (maker.HasSubjects ? 40.0 : 200);
        return Compare(Run, (int)(effort / Math.Min(cost, 10)), item.Delta);
    }

    /// <summary>Plain <see cref="AboveThreshold"/> at epsilon 1, on numbers that rise to its threshold. The neighbour's are higher, but for the last.</summary>
    public static double OfAboveThreshold(int runs, Func<NoiseSource, NoiseSource> tamper) => Compare(
        (isMoved, seed) =>
        {
            using var noise = Seeded.Noise(seed);
            using var test = new AboveThreshold(new(1m), 0, 1, tamper(noise));
            long[] numbers = isMoved ? [-1, 0, 1, 1, 1, 0] : [-2, -1, 0, 0, 0, 1];
            var quiet = numbers.TakeWhile(number => !test.Test(number)).Count();
            return [quiet, quiet == numbers.Length - 1 ? 1 : 0];
        },
        runs,
        0);

    private static double Compare(Func<bool, long, double[]> run, int runs, double delta) => Distinguisher.LowerBound(
        [.. Enumerable.Range(0, runs).Select(seed => run(false, 2 * seed))], [.. Enumerable.Range(0, runs).Select(seed => run(true, 2 * seed + 1))], delta);

    // A test tells most about one event when the others bring it to its threshold, which is where a run without noise starts to change.
    private static int TippingLoad(AuditCase item, EventMaker maker)
    {
        long?[] After(int load)
        {
            using var stream = new PublicStream(item, new ComputedNoise((_, _) => 0));
            stream.Step([]);
            return stream.Step(maker.Load(load, 2)).Numbers();
        }

        var (idle, low, high) = (After(0), 0, MostLoad);
        if (After(high).SequenceEqual(idle))
        {
            return 0;
        }

        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            (low, high) = After(middle).SequenceEqual(idle) ? (middle, high) : (low, middle);
        }

        return low;
    }
}
