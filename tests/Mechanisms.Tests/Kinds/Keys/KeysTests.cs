using ContinualDp.Counting;
using ContinualDp.Keys;
using ContinualDp.Noise;
using ContinualDp.Streams;
using ContinualDp.Testing;

namespace ContinualDp.Mechanisms.Tests.Keys;

public sealed class KeysTests
{
    private static readonly KeysSpec EachStep = new() { Privacy = new(1m, 1e-6m), Window = StepSpan.Steps(1) };

    [Fact]
    public void Single_events_in_single_steps_need_a_threshold_of_at_most_17_and_keep_their_delta()
    {
        var (rule, tally) = RuleOf(EachStep);
        var (threshold, law) = (rule.Threshold(tally.Error(1), 1), ((BalancedTreeSegment)rule.Plan.Segments[0]).LawOf(0));
        var q = Math.Exp(-1 / law.Scale);

        // What is published for a true count: each noisy count from the threshold up, itself included, or else nothing.
        double[] Outcomes(long count)
        {
            double[] shown = [.. Enumerable.Range(0, 400).Select(above => count < rule.Floor ? 0 : (1 - q) / (1 + q) * Math.Pow(q, Math.Abs(threshold + above - count)))];
            var hidden = count < rule.Floor ? 1 : count < threshold ? 1 - Math.Pow(q, threshold - count) / (1 + q) : Math.Pow(q, count - threshold + 1) / (1 + q);
            return [hidden, .. shown];
        }

        double Delta(long one, long other) => Outcomes(one).Zip(Outcomes(other), (p, r) => Math.Max(0, p - Math.E * r)).Sum();

        Assert.Equal((NoiseFamily.Laplace, 16), (law.Family, threshold));
        Assert.InRange(Enumerable.Range(0, 60).Max(count => Math.Max(Delta(count, count + 1), Delta(count + 1, count))), 1e-7, 1e-6);
    }

    [Fact]
    public void No_key_that_occurs_once_is_shown()
    {
        using var stream = Seeded.Stream(EachStep, 1);

        var release = stream.Step(Enumerable.Range(0, 100_100).Select(i => new CategoryEvent(i < 100 ? "common" : $"{i}")));

        Assert.Equal("common", Assert.Single(release.Values).Series);
    }

    [Fact]
    public void Without_noise_the_keys_are_those_of_a_histogram_that_pass_the_threshold() => KeyStreams.Any.Check((spec, events) =>
    {
        var listed = new HistogramSpec
        {
            Privacy = spec.Privacy,
            Categories = [.. Enumerable.Range(0, 20).Select(key => $"key {key}")],
            Window = spec.Window,
            Reset = spec.Reset,
            Count = spec.Count,
            Period = spec.Period,
            MaxEventsPerUser = spec.MaxEventsPerUser,
            MaxEventsPerCategory = spec.MaxEventsPerCategory,
            Method = Method.Tree,
        };
        using var keys = new LocalStream<CategoryEvent>(spec, new ScriptedNoise());
        using var histogram = new LocalStream<CategoryEvent>(listed, new ScriptedNoise());
        var (rule, tally) = RuleOf(spec);
        foreach (var step in events.Select(step => step.Select(item => KeyStreams.Event(spec, item)).ToList()))
        {
            var (release, counts) = (keys.Step(step), histogram.Step(step).Values);
            var threshold = rule.Threshold(tally.Error(release.Step), release.Step);
            var passed = counts.Where(count => count.Value >= threshold).OrderByDescending(count => count.Value).ThenBy(count => count.Series, StringComparer.Ordinal);

            Assert.Equal(passed.Take(spec.Top).Select(key => (key.Series, key.Value)), release.Values.Select(key => (key.Series, key.Value)));
            Assert.All(counts.ExceptBy(release.Values.Select(key => key.Series), key => key.Series), absent => Assert.True(absent.Value < release.AbsentBelow));
        }
    });

    // A key's noise is worked out afresh at each step, and a column's by running along. Both must be the same sum of the same tree.
    [Theory]
    [InlineData(null, null)]
    [InlineData(150, null)]
    [InlineData(null, 170)]
    public void A_key_has_the_noise_of_a_balanced_tree(int? window, int? reset)
    {
        var spec = EachStep with { Window = window is { } last ? StepSpan.Steps(last) : null, Reset = reset is { } each ? StepSpan.Steps(each) : null };
        var (_, tally) = RuleOf(spec);
        using var draws = Seeded.Noise(1);
        var noise = new ScriptedNoise((law, address) =>
            100 * draws.Draw(law, address with { Purpose = NoisePurpose.Key, Node = address.Purpose == NoisePurpose.Key ? address.Node : address.Node >> 32 }));
        var column = tally.Start(noise, 1);
        for (var step = 1; step <= 700; step++)
        {
            var key = new Int128[1];
            new KeyNoise(tally, step, noise).AddTo([0], key);

            Assert.InRange((long)key[0] - column.Advance()[0], window is null ? 0 : -1, window is null ? 0 : 1);
        }
    }

    // 3,000 keys are independent runs, so their mean square has a relative spread of at most 0.04: a false alarm below 1e-5.
    [Theory]
    [InlineData(Method.Tree)]
    [InlineData(Method.GaussianTree)]
    public void Errors_are_as_published(Method method)
    {
        using var stream = Seeded.Stream(EachStep with { Window = StepSpan.Steps(40), Method = method, Top = 5000, MaxAmount = 3 }, 1);
        for (var step = 1; step < 53; step++)
        {
            stream.Step(Enumerable.Range(0, step == 30 ? 900_000 : 0).Select(i => new CategoryEvent($"{i % 3000}") { Amount = 3 }));
        }

        var shown = stream.Advance().Values;

        Assert.Equal(3000, shown.Count);
        Assert.InRange(shown.Average(key => Math.Pow((key.Value.Value - 900) / key.StandardError.Value, 2)), 0.8, 1.2);
        Assert.All(shown, key => Assert.InRange(key.Value.Value - 900, -key.Bound.Value, key.Bound.Value));
    }

    [Fact]
    public void A_hidden_key_is_answered_as_one_never_seen()
    {
        using var stream = Seeded.Stream(EachStep, 1);
        var release = stream.Step(Enumerable.Range(0, 105).Select(i => new CategoryEvent(i < 100 ? "Tea, green" : "secret")));

        var answers = stream.Query(Ask.Key(" TEA, green"), Ask.Key("secret"), Ask.Key("never")).Values;

        Assert.Equal(release.Values[0], answers[0]);
        Assert.Equal((null, release.AbsentBelow, null), (answers[1].Value, answers[1].Bound, answers[1].StandardError));
        Assert.Equal((null, release.AbsentBelow, null), (answers[2].Value, answers[2].Bound, answers[2].StandardError));
    }

    [Theory]
    [InlineData("  Caf\u0065\u0301 ", "caf\u00e9")]
    [InlineData("\u039F\u0394\u039F\u03C2", "\u03BF\u03B4\u03BF\u03C3")]
    [InlineData("(Absent)", "((absent))")]
    [InlineData(" \t", null)]
    public void Keys_have_one_form(string typed, string? canonical) => Assert.Equal(canonical, KeyText.Canonical(typed));

    [Fact]
    public void A_long_key_is_cut_between_characters() =>
        Assert.Equal(new string('a', 199), KeyText.Canonical(new string('A', 199) + string.Concat(Enumerable.Repeat("\U0001F600", 5000))));

    [Fact]
    public void A_delta_is_needed_and_amounts_may_not_be_negative()
    {
        var refusal = Assert.Throws<ContinualDpException>(() => new KeysSpec { Privacy = new(1m) }.Plan());
        using var stream = Seeded.Stream(EachStep with { MaxAmount = 5 }, 1);

        Assert.Equal("Delta", refusal.Property);
        Assert.Contains("1e-9", refusal.Message);
        Assert.Contains("negative", Assert.Throws<ContinualDpException>(() => stream.Add(new CategoryEvent("a") { Amount = -1 })).Message);
    }

    private static (KeyRule Rule, Tally Tally) RuleOf(KeysSpec spec)
    {
        var kind = spec.CreateKind();
        var rule = (KeyRule)Planner.Choose(kind).Calibration;
        return (rule, new Tally(rule.Plan, kind));
    }
}
