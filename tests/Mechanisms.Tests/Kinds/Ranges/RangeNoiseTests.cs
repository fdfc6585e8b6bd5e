using ContinualDp.Ranges;
using ContinualDp.Streams;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Ranges;

public sealed class RangeNoiseTests
{
    [Fact]
    public void A_cover_adds_up_to_exactly_its_range_and_takes_no_node_twice() => Gen.Select(Gen.Int[1, 1200], Gen.Int[0, 1200], Gen.Int[0, 1200], Gen.Bool, Gen.Int[3, 6]).Check(
        (width, one, other, isDyadic, arity) =>
        {
            var axis = isDyadic ? Axis.Dyadic(width) : arity == 6 ? Axis.Tuned(width) : new Axis(width, arity, 4, true);
            var (start, end) = (Math.Min(one % width, other % width), Math.Max(one % width, other % width) + 1);
            var nodes = axis.Cover(start, end).SelectMany(run => Enumerable.Range((int)run.First, run.Count).Select(index => (run.Level, Index: index, run.Weight))).ToList();

            Assert.Distinct(nodes.Select(node => (node.Level, node.Index)));
            Assert.All(nodes, node => Assert.InRange(node.Index, 0, axis.NodesOn(node.Level) - 1));
            Assert.Equal(
                Enumerable.Range(0, 2 * width).Select(point => point >= start && point < end ? 1 : 0),
                Enumerable.Range(0, 2 * width).Select(point => nodes.Where(node => point / (int)Math.Pow(axis.Arity, node.Level) == node.Index).Sum(node => node.Weight)));
        },
        iterations: 80);

    [Theory]
    [InlineData(Method.Paper, 3800, 4000)]
    [InlineData(Method.Tree, 550, 680)]
    public void A_prefix_of_2_to_the_31_values_over_939_steps_has_the_expected_error(Method method, double least, double most)
    {
        var plan = new RangesSpec { Privacy = new(1m), Universe = new(0, int.MaxValue), Schedule = Schedule.Manual(939) }.Plan();

        Assert.InRange(plan.Methods.Single(forecast => forecast.Method == method).StandardError.Value, least, most);
        Assert.Equal(Method.Tree, plan.Method);
    }

    // The mean of 1,500 squared standard scores is 1, give or take 0.04: a false-alarm rate under 1e-5 a case.
    [Theory]
    [InlineData(Method.Paper, 700L)]
    [InlineData(Method.Paper, null)]
    [InlineData(Method.Tree, 700L)]
    [InlineData(Method.Tree, null)]
    public void The_error_of_a_count_is_what_its_standard_error_says(Method method, long? horizon)
    {
        var kind = new RangesSpec { Privacy = new(1m), Universe = new(-1000, 1_000_000), Schedule = Schedule.Manual(horizon), Method = method }.CreateKind();
        var (cells, random) = (Planner.Choose(kind).Calibration, new Random(1));

        var meanSquare = Enumerable.Range(0, 1500).Average(seed =>
        {
            using var noise = Seeded.Noise(seed);
            var low = random.Next(500_000);
            var asked = cells.Start(kind, new Local.LocalHost(noise)).AskAsync([Ask.Count(low, low + random.Next(500_000))], random.Next(1, 701));
            var answer = ContinualDp.Streams.Immediate.Result(asked)[0];
            return Math.Pow(answer.Value.Value / answer.StandardError.Value, 2);
        });

        Assert.InRange(meanSquare, 0.82, 1.18);
    }

    [Fact]
    public void Ignoring_repeats_doubles_the_noise_and_asking_again_gives_the_same_answer()
    {
        var spec = new RangesSpec { Privacy = new(1m), Universe = new(0, 999), Asks = [Ask.Count(3, 700)] };
        using var counted = Seeded.Stream(spec, 1);
        using var ignored = Seeded.Stream(spec with { Repeats = Repeats.Ignore }, 1);
        var release = counted.Advance();

        Assert.Equal(2, ignored.Advance().Values[0].StandardError.Value / release.Values[0].StandardError.Value, 0.01);
        Assert.Equal(release.Values[0], counted.Query(Ask.Median, Ask.Count(3, 700)).Values[1]);
    }
}
