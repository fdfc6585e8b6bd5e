using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;
using ContinualDp.Testing;
using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Predecessor;

public sealed class PredecessorTests
{
    private const long Huge = 1_000_000_000;

    private static readonly PredecessorSpec Sixteen = new() { Privacy = new(1m), Universe = new(0, 15), Repeats = Repeats.Count, Schedule = Schedule.Manual(9) };

    [Fact]
    public void A_node_that_no_element_touches_is_tested_at_every_step_and_can_fire()
    {
        var noise = new ScriptedNoise((_, at) => at is { Purpose: NoisePurpose.Comparison, Node: 1, Step: 2 } or { Purpose: NoisePurpose.Comparison, Node: 3, Step: 4 } ? Huge : 0);
        using var stream = new LocalStream<ValueEvent>(Sixteen, noise);
        for (var step = 0; step < 5; step++)
        {
            stream.Advance();
        }

        Assert.Equal([new NodeMark(1, 2, 2), new NodeMark(3, 4, 4)], Marks(stream));
        Assert.Equal([2, 3, 4, 5], noise.Drawn.Keys.Where(at => at is { Purpose: NoisePurpose.Comparison, Node: 2 }).Select(at => at.Step));
        Assert.Equal([2, 3, 4], noise.Drawn.Keys.Where(at => at is { Purpose: NoisePurpose.Comparison, Node: 3 }).Select(at => at.Step));
        Assert.All(noise.Drawn.Values, law => Assert.Equal(5, law.Scale, 1e-6));
        Assert.Equal(4 + 1, RuleOf(Sixteen with { Repeats = Repeats.Ignore }).Test.QueryScale, 1e-6);
    }

    [Fact]
    public void A_node_hands_its_elements_down_and_its_children_are_tested_in_the_same_step()
    {
        using var stream = new LocalStream<ValueEvent>(Sixteen, new ScriptedNoise());
        var rule = RuleOf(Sixteen);
        stream.Step(Enumerable.Repeat(ValueEvent.Insert(5), (int)rule.FinishedThreshold(0, 1)));
        Assert.Empty(Marks(stream));

        stream.Step(Enumerable.Repeat(ValueEvent.Insert(5), (int)(rule.FinishedThreshold(4, 2) - rule.FinishedThreshold(0, 1) + 1)));

        Assert.Equal([1UL, 2, 5, 10, 21], Marks(stream).Where(mark => mark.FinishedAt == 2).Select(mark => mark.Node));
        Assert.Equal([5, null, 5, 4], stream.Query(Ask.Predecessor(9), Ask.Predecessor(4), Ask.Successor(0), Ask.Nearest(9)).Numbers());
    }

    [Fact]
    public void Paper_follows_its_pseudocode_from_light_through_heavy_to_finished()
    {
        var spec = Sixteen with { Method = Method.Paper };
        var failure = 0.05 / 6 * 6 / (Math.PI * Math.PI * 9);
        var finished = (long)Math.Ceiling(50 * 2 * 5 * Math.Log(2 / failure));
        var noise = new ScriptedNoise((_, at) => at switch
        {
            { Node: not 1 } => at.Purpose == NoisePurpose.Threshold ? Huge : 0,
            { Purpose: NoisePurpose.Estimate } => 7,
            { Purpose: NoisePurpose.Threshold, Level: 0 } => 3,
            { Purpose: NoisePurpose.Comparison, Level: 1, Step: 2 } => Huge,
            _ => 0,
        });
        using var stream = new LocalStream<ValueEvent>(spec, noise);
        stream.Step();
        stream.Step();
        stream.Step(Enumerable.Repeat(ValueEvent.Insert(0), (int)finished - 7 + 3));
        Assert.Equal([new NodeMark(1, 2, 0)], Marks(stream));

        stream.Step(Enumerable.Repeat(ValueEvent.Insert(0), (int)(RuleOf(spec).FinishedThreshold(0, 4) - finished + 1)));
        stream.Step();

        Assert.Equal([new NodeMark(1, 2, 4)], Marks(stream));
        Assert.Equal((long)Math.Ceiling(250 * 2 * 5 * Math.Log(2 * 16 / failure)), RuleOf(spec).HeavyThreshold(0, 3));
        Assert.Equal(
            [(NoisePurpose.Threshold, 30), (NoisePurpose.Comparison, 60), (NoisePurpose.Estimate, 15)],
            noise.Drawn.Select(draw => (draw.Key.Purpose, (int)draw.Value.Scale)).Distinct().Order());
        Assert.DoesNotContain(noise.Drawn.Keys, at => at is { Node: 1, Level: 1, Step: > 2 } or { Node: 1, Step: > 4 });
    }

    // In a universe of 64 values at step 3, k is 2. The point 46 has the cover [0, 31], [32, 39], [40, 43], [44, 45], [46].
    [Theory]
    [InlineData("1a: few heavy nodes after a finished one", new ulong[] { 9 }, new ulong[] { 12 }, 8L)]
    [InlineData("1a: the deepest of the nearest", new ulong[] { 8, 9, 18 }, new ulong[0], 8L)]
    [InlineData("1b: the k-th nearest heavy node", new ulong[] { 9 }, new ulong[] { 5, 12, 26 }, 32L)]
    [InlineData("2a: a finished node past the point does not count", new ulong[] { 13 }, new ulong[] { 12 }, null)]
    [InlineData("2b: exactly k heavy nodes", new ulong[0], new ulong[] { 2, 26 }, 0L)]
    public void Paper_answers_by_its_four_cases(string description, ulong[] finished, ulong[] heavy, long? expected)
    {
        var spec = Sixteen with { Universe = new(0, 63), Method = Method.Paper };
        var active = finished.Concat(heavy).SelectMany(node => Enumerable.Range(0, 7).Select(up => node >> up)).ToHashSet();
        Releases.Answer Search(Ask ask, Func<ulong, ulong> view) => Immediate.Result(new MarkSearch((PredecessorKind)spec.CreateKind(), RuleOf(spec), 3, node =>
            new(new NodeMark(node, active.Contains(view(node)) ? 1 : 0, finished.Contains(view(node)) ? 1 : 0))).AnswerAsync(ask));

        Assert.Equal(2, RuleOf(spec).HeavyGroup(3));
        Assert.True(expected == Search(Ask.Predecessor(46), node => node).Value, description);
        Assert.Equal(63 - expected, Search(Ask.Successor(63 - 46), node => node ^ ((1UL << TreeShape.Depth(node)) - 1)).Value);
    }

    [Fact]
    public void The_tree_s_public_shape_leaves_out_nodes_past_the_universe()
    {
        var spec = Sixteen with { Universe = new(-2, 2) };
        using var stream = new LocalStream<ValueEvent>(spec, new ScriptedNoise());
        stream.Step(Enumerable.Repeat(ValueEvent.Insert(9), 1000));

        Assert.Equal(
            [(0, -2, 2, TreeMark.Finished), (1, -2, 1, TreeMark.Light), (1, 2, 2, TreeMark.Finished), (2, 2, 2, TreeMark.Finished), (3, 2L, 2L, TreeMark.Finished)],
            TreeNode.AllOf(spec.Universe, stream.Mechanism.Describe(1)).Select(node => (node.Depth, node.Low, node.High, node.Mark)));
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(int.MaxValue, 24)]
    public void With_repeats_ignored_the_worst_pair_costs_the_budget_and_one_share_less_would_not_do(int high, int tested)
    {
        var rule = RuleOf(Sixteen with { Universe = new(0, high), Repeats = Repeats.Ignore });

        Assert.Equal(tested, rule.TestedLevels);
        Assert.InRange(PathLoss.Of(rule), 0.999, 1);
        Assert.InRange(PathLoss.Of(rule with { Test = new(tested, tested) }), 1.03, 2);
    }

    private static NodeRule RuleOf(PredecessorSpec spec) => (NodeRule)Planner.Choose(spec.CreateKind()).Calibration;

    private static List<NodeMark> Marks(LocalStream<ValueEvent> stream) => NodeMark.Decode(stream.Mechanism.Describe(stream.Latest.Step));
}
