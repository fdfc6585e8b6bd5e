using ContinualDp.Counting;
using ContinualDp.Sums;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Streams;

/// <summary>A plan's bound is the largest that the stream publishes, or where that depends on the data, no less.</summary>
public sealed class PlannedBoundTests
{
    private static readonly PrivacyBudget Privacy = new(1m, 1e-6m);

    [Fact]
    public void A_counter_s_is_the_largest_of_any_step() =>
        Gen.Select(Gen.Int[9, 16].SelectMany(bits => Gen.Long[1L << bits, 2L << bits]), Gen.Int[0, 2].Select(roll => roll == 0 ? Method.Paper : Method.Tree), Gen.Long[1, 1000])
            .Check((steps, method, amount) => AssertLargest(new CounterSpec { Privacy = Privacy, Method = method, MaxAmount = amount, Schedule = Schedule.Manual(steps) }), 60);

    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Tree)]
    [InlineData(Method.Factorized)]
    public void An_open_ended_counter_s_is_the_largest_of_the_steps_that_the_note_names(Method method) =>
        AssertLargest(new CounterSpec { Privacy = Privacy, Method = method, MaxAmount = 100 });

    [Fact]
    public void That_of_standing_counts_is_their_largest() => Gen.Select(Gen.Long[1, 3000], Gen.Long[0, 99_999].Array[2], Gen.Bool).Check(
        (steps, ends, isPaper) =>
        {
            var spec = Ranges(isPaper ? Method.Paper : Method.Tree, steps) with { Asks = [Ask.Count(ends.Min(), ends.Max()), Ask.Count(0, 7)] };
            Assert.Equal(Published(spec, _ => []), Planned(spec));
        },
        iterations: 8);

    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Tree)]
    public void Without_standing_asks_it_covers_any_count_closely(Method method)
    {
        var (spec, random) = (Ranges(method, 40), new Random(1));
        using var stream = Seeded.Stream(spec, 1);
        long largest = 0;
        while (stream.Latest?.Step != 40)
        {
            stream.Advance();
            Ask[] counts = [.. Enumerable.Range(0, 100).Select(_ => Ask.Count(random.Next(5000), 99_999 - random.Next(5000)))];
            largest = Math.Max(largest, stream.Query(counts).Values.Max(value => value.Bound.Value));
        }

        Assert.InRange(Planned(spec), largest, 1.25 * largest);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    [InlineData(2000)]
    public void No_method_of_any_kind_publishes_more(int eventsPerStep)
    {
        var (schedule, names, random) = (Schedule.Manual(150), Seeded.Names(3), new Random(eventsPerStep));
        Ask[] searches = [Ask.Predecessor(99_998), Ask.Nearest(50_000)];
        ValueEvent Bunched(int _) => ValueEvent.Insert(random.Next(1 << random.Next(17)));
        CategoryEvent Skewed(int _) => new(names[random.Next(random.Next(1, 4))]);
        void AssertKept<TEvent>(StreamSpec<TEvent> spec, Func<int, TEvent> make)
        {
            spec = spec with { Schedule = schedule, Expect = 150 * eventsPerStep };
            foreach (var forecast in spec.Plan().Methods.Where(forecast => forecast.Bound is not null))
            {
                var published = Published(spec with { Method = forecast.Method }, step => Enumerable.Range(step * eventsPerStep, eventsPerStep).Select(make));
                Assert.True(published <= forecast.Bound, $"{spec.GetType().Name} {forecast.Method}: planned {forecast.Bound}, published {published}");
            }
        }

        AssertKept(new SummarySpec { Privacy = Privacy, Categories = names, Asks = [Ask.Leaders(1), Ask.Min] }, Skewed);
        AssertKept(new SummarySpec { Privacy = new(5m), Categories = names, Asks = [Ask.Max, Ask.Min] }, Skewed);
        AssertKept(new AlertsSpec { Privacy = new(5m), Categories = names, Threshold = 20 * eventsPerStep }, Skewed);
        AssertKept(Ranges(Method.Auto, 1) with { Asks = [.. searches, Ask.Median] }, Bunched);
        AssertKept(new PredecessorSpec { Privacy = new(5m), Universe = new(0, 99_999), Repeats = Repeats.Count, Asks = searches }, Bunched);
        AssertKept(new CardinalitySpec { Privacy = Privacy, MaxChanges = 2 }, member => MemberEvent.Join($"{member}"));
    }

    private static RangesSpec Ranges(Method method, long steps) =>
        new() { Privacy = Privacy, Universe = new(0, 99_999), Method = method, Schedule = Schedule.Manual(steps) };

    private static long Planned(StreamSpec spec) => spec.Plan().Methods.Single(forecast => forecast.Method == spec.Method).Bound.Value;

    private static long Published<TEvent>(StreamSpec<TEvent> spec, Func<int, IEnumerable<TEvent>> events)
    {
        using var stream = Seeded.Stream(spec, 1);
        return Enumerable.Range(0, (int)spec.Schedule.Horizon).Max(step => stream.Step(events(step)).Values.Max(value => value.Bound ?? 0));
    }

    // A counter's bounds follow from its plan alone, so its noise need not be drawn.
    private static void AssertLargest(CounterSpec spec)
    {
        var kind = spec.CreateKind();
        CountingPlan plan = ((RunningSumsCalibration)kind.Candidates().Single(candidate => candidate.Method == spec.Method).Calibration).Plan;

        Assert.Equal(Enumerable.Range(1, (int)kind.PlannedSteps).Max(step => plan.Error(step).Bound(kind.Failure.At(step))), Planned(spec));
    }
}
