using ContinualDp.Asks;
using ContinualDp.Testing;
using ContinualDp.Testing.Accuracy;

namespace ContinualDp.Mechanisms.Tests.Values;

public sealed class ValuePromiseTests
{
    private const int Steps = 6;

    private static readonly Universe[] Universes =
        [new(-70_001, 12_345), new(5, 5), new(long.MinValue, long.MinValue + (1L << 62) - 1), new(long.MaxValue - 999, long.MaxValue)];

    public static TheoryData<string> Shapes => [.. ValueStreams.Shapes];

    // At most 32 runs a case, each at a confidence of 0.9999: a false-alarm rate under 0.4%.
    [Theory]
    [MemberData(nameof(Shapes))]
    public void Every_answer_keeps_its_promise_against_a_plain_sorted_set(string shape)
    {
        var (seed, searches, found) = (0, 0, 0);
        foreach (var spec in Universes.SelectMany(Specs).Where(spec => spec is RangesSpec || shape != "inserts then deletes"))
        {
            var results = ValueStreams.Run(spec, ValueStreams.Make(shape, spec.Universe, Steps, 4000, new Random(++seed)), seed);

            Assert.All(results, result => Assert.True(result.Verdict.IsKept, $"{spec.GetType().Name} {spec.Method} {spec.Universe} {result}"));
            searches += results.Count(result => result.Ask.Type == AskType.Nearest);
            found += results.Count(result => result.Ask.Type == AskType.Nearest && result.Answer.Value is not null);
        }

        // Having no answer is easy to get right.
        Assert.InRange(found, searches / 10, searches);
    }

    [Fact]
    public void What_a_kind_cannot_take_gets_a_clear_error()
    {
        var (ranges, predecessor) = (new RangesSpec { Privacy = new(1m), Universe = new(0, 99) }, new PredecessorSpec { Privacy = new(1m), Universe = new(0, 99) });
        static string Refusal(Action action) => Assert.Throws<ContinualDpException>(action).Message;

        Assert.Contains("only inserts", Refusal(() => LocalStream.Create(predecessor).Add(ValueEvent.Delete(1))));
        Assert.Contains("outside the universe 0..99", Refusal(() => LocalStream.Create(ranges).Query(Ask.Count(50, 100))));
        Assert.Contains("outside the universe 0..99", Refusal(() => (predecessor with { Asks = [Ask.Successor(-1)] }).Plan()));
        Assert.Contains("does not fit a predecessor stream", Refusal(() => LocalStream.Create(predecessor).Query(Ask.Median)));
        Assert.Contains("does not fit a ranges stream", Refusal(() => LocalStream.Create(ranges).Query(Ask.Max)));
        Assert.Contains("needs repeats to be counted", Refusal(() => (predecessor with { MaxEventsPerUser = 2 }).Plan()));
        Assert.Contains("at least 1e-13", Refusal(() => (predecessor with { Privacy = new(0.000001m), MaxEventsPerUser = 1L << 40, Repeats = Repeats.Count }).Plan()));
        Assert.Contains("backwards", Refusal(() => _ = new Universe(1, 0)));
        Assert.Contains("2^62", Refusal(() => _ = new Universe(0, 1L << 62)));
    }

    [Theory]
    [InlineData(Repeats.Count, 2, -1, 2)]
    [InlineData(Repeats.Ignore, 1, 0, 0)]
    public void Values_are_clamped_and_repeats_follow_the_spec(Repeats repeats, long atLowEnd, long neverInserted, long insertedThriceDeletedOnce)
    {
        using var stream = new LocalStream<ValueEvent>(new RangesSpec { Privacy = new(1m), Universe = new(-5, 5), Repeats = repeats }, new ScriptedNoise());

        stream.Step([ValueEvent.Insert(long.MinValue), ValueEvent.Insert(-6), ValueEvent.Delete(0), .. Enumerable.Repeat(ValueEvent.Insert(3), 3), ValueEvent.Delete(3)]);

        Assert.Equal([atLowEnd, neverInserted, insertedThriceDeletedOnce], stream.Query(Ask.Count(-5, -5), Ask.Count(0, 0), Ask.Count(3, 3)).Numbers());
    }

    private static IEnumerable<ValueSpec> Specs(Universe universe) =>
        from repeats in Enum.GetValues<Repeats>()
        from spec in (ValueSpec[])
        [
            new RangesSpec { Privacy = new(1000m), Universe = universe, Repeats = repeats, Method = Method.Paper },
            new RangesSpec { Privacy = new(100m), Universe = universe, Repeats = repeats, Method = Method.Tree },
            new PredecessorSpec { Privacy = new(100m), Universe = universe, Repeats = repeats, Method = Method.Paper },
            new PredecessorSpec { Privacy = new(10m), Universe = universe, Repeats = repeats, Method = Method.Tuned },
        ]
        select spec with { Confidence = 0.9999, Schedule = Schedule.Manual(repeats == Repeats.Count ^ universe.Low < 0 ? Steps : null) };
}
