using ContinualDp.Events;
using ContinualDp.Streams;
using ContinualDp.Testing;

namespace ContinualDp.Mechanisms.Tests.Histograms;

public sealed class HistogramTests
{
    private static readonly HistogramSpec Pages = new() { Categories = ["home", "Caf\u00e9", "cart"], Privacy = new(1m) };

    [Fact]
    public void Categories_match_without_regard_to_case_spaces_or_Unicode_form() =>
        Assert.Equal([1, 2, 0, 2], Exact(Pages, new(" HOME "), new("cafe\u0301"), new("CAF\u00c9"), new("help"), new("\ud800\ufffe"), new("  "), default));

    [Fact]
    public void Categories_are_mapped_and_rid_of_duplicates_before_they_are_cut() =>
        Assert.Equal([1, 0, 1, 1], Exact(Pages with { MaxCategoriesPerEvent = 3 }, new CategoryEvent("x", "y", "home", "", "HOME", "cart", "caf\u00e9")));

    [Fact]
    public void Amounts_are_clamped_on_both_sides() => Assert.Equal(
        [30, -10, 1, 0],
        Exact(Pages with { MaxAmount = 10 }, [.. Enumerable.Repeat(new CategoryEvent("home") { Amount = 1L << 62 }, 3), new("caf\u00e9") { Amount = long.MinValue }, new("cart")]));

    [Fact]
    public void A_user_counts_for_their_first_events_only_whether_or_not_those_have_a_category() => Assert.Equal(
        [1, 0, 1, 0],
        Exact(Pages with { MaxEventsPerUser = 2 }, new("") { User = "ann" }, new("home") { User = "ann" }, new("home") { User = "ann" }, new("cart") { User = "Ann" }));

    [Fact]
    public void Sums_are_wide_inside_and_saturate_only_in_the_release()
    {
        using var stream = new LocalStream<CountEvent>(new CounterSpec { Privacy = new(1m), MaxAmount = 1L << 40 }, new ScriptedNoise());
        var mechanism = (StepwiseMechanism)stream.Mechanism;

        Assert.Equal(long.MaxValue, mechanism.Close(1, Change.Compact([new(0, long.MaxValue), new(0, long.MaxValue), new(0, 7)]))[0].Value);
        Assert.Equal(7, mechanism.Close(2, [new(0, -long.MaxValue), new(0, -long.MaxValue)])[0].Value);
    }

    [Fact]
    public void An_event_that_does_not_fit_the_spec_is_refused_singly()
    {
        using var stream = new LocalStream<CategoryEvent>(Pages, new ScriptedNoise());
        using var capped = LocalStream.Create(Pages with { MaxEventsPerUser = 1 });
        stream.Add(new CategoryEvent("home"));

        Assert.Contains("largest amount", Assert.Throws<ContinualDpException>(() => stream.Add(new CategoryEvent("home") { Amount = 2 })).Message);
        Assert.Contains("protects single events", Assert.Throws<ContinualDpException>(() => stream.Add(new CategoryEvent("home") { User = "ann" })).Message);
        Assert.Contains("no user", Assert.Throws<ContinualDpException>(() => capped.Add(new CategoryEvent("home"))).Message);
        Assert.Equal(1, stream.Advance()["HOME"].Value);
    }

    [Theory]
    [InlineData(Method.Tree, 3 * 5 * 7)]
    [InlineData(Method.Factorized, 1.7320508 * 5 * 7)]
    public void Noise_grows_with_categories_amount_and_events(Method method, double factor)
    {
        var spec = Pages with { Method = method, Privacy = new(0.1m, 1e-6m), Schedule = Schedule.Manual(50) };
        double Error(HistogramSpec of) => Seeded.Stream(of, 1).Advance().Values[0].StandardError.Value;

        Assert.Equal(factor, Error(spec with { MaxCategoriesPerEvent = 3, MaxAmount = 5, MaxEventsPerUser = 7 }) / Error(spec), factor / 200);
    }

    [Fact]
    public void Steps_carry_their_end_in_UTC_and_stop_at_the_horizon()
    {
        var start = new DateTimeOffset(2024, 3, 1, 2, 0, 0, TimeSpan.FromHours(2));
        using var stream = LocalStream.Create(Pages with { Schedule = new() { Start = start, StepLength = TimeSpan.FromHours(1), Horizon = 1 } });

        Assert.Equal("2024-03-01T01:00:00.0000000+00:00", stream.Advance().Time.Value.ToString("O"));
        Assert.Equal(ErrorReason.Finished, Assert.Throws<ContinualDpException>(stream.Advance).Reason);
    }

    [Fact]
    public void Each_stream_has_a_key_of_its_own()
    {
        // Four equal draws at a scale of a million: a false-alarm rate under 1e-24.
        var spec = Pages with { Privacy = new(0.000001m) };

        Assert.NotEqual(LocalStream.Create(spec).Advance().Numbers(), LocalStream.Create(spec).Advance().Numbers());
    }

    private static long?[] Exact(HistogramSpec spec, params CategoryEvent[] events) => new LocalStream<CategoryEvent>(spec, new ScriptedNoise()).Step(events).Numbers();
}
