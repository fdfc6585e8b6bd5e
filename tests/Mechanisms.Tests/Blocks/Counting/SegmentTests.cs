using ContinualDp.Accounting;
using ContinualDp.Binary;
using ContinualDp.Counting;
using ContinualDp.Noise;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Counting;

public sealed class SegmentTests
{
    private static readonly Allowance Budget = new(1, 1e-6);
    private static readonly Contribution OneEvent = new(1, 1, 1);

    public static TheoryData<Method, long?> Plans { get; } = new()
    {
        { Method.Paper, 100 }, { Method.Paper, null }, { Method.Tree, 600 }, { Method.Tree, null }, { Method.Factorized, 100 }, { Method.Factorized, null },
    };

    [Theory]
    [MemberData(nameof(Plans))]
    public void The_published_standard_error_follows_from_the_weight_of_every_draw(Method method, long? horizon)
    {
        const long Impulse = 1L << 50;
        var (plan, steps) = (CountingPlan.Calibrate(method, horizon, Budget, OneEvent), (int)(horizon ?? 560));
        var silent = new ScriptedNoise();
        Run(plan, silent, steps);
        var variances = new double[steps];
        foreach (var (address, law) in silent.Drawn)
        {
            var response = Run(plan, new ScriptedNoise((_, drawn) => drawn == address ? Impulse : 0), steps);
            var variance = law.Family == NoiseFamily.Laplace ? Bounds.NoiseSum.LaplaceVariance(law.Scale) : law.Scale * law.Scale;
            variances = [.. variances.Zip(response, (sum, value) => sum + variance * Math.Pow((double)value / Impulse, 2))];
        }

        // Rounding adds at most 1/12 for each segment.
        Assert.All(Enumerable.Range(0, steps), i => Assert.InRange(Math.Pow(plan.Error(i + 1).StandardError, 2) - variances[i], -1e-4, 0.17));
    }

    [Fact]
    public void A_balanced_tree_publishes_the_rounded_sum_of_its_balanced_leaves() => Gen.Select(Gen.Int[2, 5], Gen.Int[1, 4], Gen.Long).Check((arity, height, seed) =>
    {
        var tree = new BalancedTreeSegment(3 * (long)Math.Pow(arity, height - 1), arity, [.. Enumerable.Repeat(5.0, height)]);
        using var noise = Seeded.Noise(seed);
        long Draw(int level, long offset) => tree.TopSize * (long)noise.Draw(NoiseLaw.Laplace(5), new NoiseAddress(NoisePurpose.Counting, 0, offset + 1, level));
        IEnumerable<long> Leaves(int level, long offset, long size, long balanced)
        {
            var children = Enumerable.Range(0, size == 1 ? 0 : arity).Select(child => offset + child * size / arity).ToList();
            var shift = (balanced - children.Sum(child => Draw(level + 1, child))) / arity;
            return size == 1 ? [balanced] : children.SelectMany(child => Leaves(level + 1, child, size / arity, Draw(level + 1, child) + shift));
        }

        long sum = 0;
        var expected = Enumerable.Range(0, 3).SelectMany(top => Leaves(0, top * tree.TopSize, tree.TopSize, Draw(0, top * tree.TopSize)))
            .Select(leaf => (long)Math.Floor((decimal)(sum += leaf) / tree.TopSize + 0.5m)).ToArray();

        Assert.Equal(expected, Run(new CountingPlan([tree]), noise, (int)tree.Length));
    });

    [Theory]
    [MemberData(nameof(Plans))]
    public void Saving_and_loading_at_every_step_changes_no_value(Method method, long? horizon)
    {
        var (plan, steps) = (CountingPlan.Calibrate(method, horizon, Budget, OneEvent), (int)(horizon ?? 560));
        using var noise = Seeded.Noise(5);
        var stored = StoredJson.Read<CountingPlan>(StoredJson.Write(plan));
        var state = ByteWriter.Bytes(new NoisyTotals(plan, noise, 1).Save);

        Assert.Equal(Run(plan, noise, steps), Enumerable.Range(0, steps).Select(_ =>
        {
            var totals = new NoisyTotals(stored, noise, 1);
            totals.Load(new ByteReader(state));
            var value = totals.Advance()[0];
            state = ByteWriter.Bytes(totals.Save);
            return value;
        }));
    }

    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Tree)]
    [InlineData(Method.Factorized)]
    public void The_corners_of_the_limits_calibrate_and_stay_inside_their_bounds(Method method)
    {
        foreach (var (horizon, epsilon, contribution) in
            from horizon in (long?[])[1, 2, 3, Limits.Horizon, null]
            from epsilon in (double[])[1e-6, 1000]
            from contribution in (Contribution[])[OneEvent, new(1, Limits.Sensitivity, 1), new(1, 1, Limits.Sensitivity)]
            select (horizon, epsilon, contribution))
        {
            var plan = CountingPlan.Calibrate(method, horizon, new Allowance(epsilon, 1e-18), contribution);
            using var noise = Seeded.Noise(6);
            var values = Run(plan, noise, (int)Math.Min(horizon ?? 5, 5));

            // False-alarm rate: 1e-9 a value.
            Assert.All(values.Index(), at => Assert.InRange(Int128.Abs(at.Item) - 1, -1, plan.Error(at.Index + 1).Bound(1e-9)));
            Assert.True(double.IsFinite(plan.Error(horizon ?? Limits.Horizon).StandardError));
        }
    }

    private static long[] Run(CountingPlan plan, NoiseSource noise, int steps)
    {
        var totals = new NoisyTotals(plan, noise, 1);
        return [.. Enumerable.Range(0, steps).Select(_ => totals.Advance()[0])];
    }
}
