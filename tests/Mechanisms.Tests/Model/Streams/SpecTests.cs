using ContinualDp.Binary;
using ContinualDp.Testing;

namespace ContinualDp.Mechanisms.Tests.Streams;

public sealed class SpecTests
{
    private static readonly HistogramSpec Valid = new() { Categories = ["a", "b"], Privacy = new(1m) };

    private static readonly Dictionary<string, Func<StreamSpec>> Invalid = new()
    {
        ["Epsilon must be"] = () => Valid with { Privacy = new(0m) },
        ["Delta must be"] = () => Valid with { Privacy = new(1m, 0.5m) },
        ["Confidence must be"] = () => Valid with { Confidence = double.NaN },
        ["list of categories is missing"] = () => Valid with { Categories = [] },
        ["'A' is declared twice"] = () => Valid with { Categories = ["a", " A"] },
        ["'(other)' cannot be declared"] = () => Valid with { Categories = ["(Other)"] },
        ["1 to 100,000"] = () => Valid with { Categories = Seeded.Names(100_001) },
        ["1 to 200 characters"] = () => Valid with { Categories = [new string('x', 201)] },
        ["at most 2^40"] = () => Valid with { MaxAmount = 1L << 30, MaxEventsPerUser = 1L << 30 },
        ["number of steps must be"] = () => Valid with { Schedule = Schedule.Manual(0) },
        ["year 9999"] = () => Valid with { Schedule = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromDays(365), Horizon = 9000 } },
        ["needs the length of a step"] = () => Valid with { Schedule = new() { Clock = StepClock.Wall } },
        ["shards must be"] = () => Valid with { Shards = 257 },
        ["needs a delta"] = () => Valid with { Method = Method.Factorized },
        ["has no method 'every-step'"] = () => Valid with { Method = Method.EveryStep },
    };

    public static TheoryData<string> Causes => [.. Invalid.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void An_invalid_spec_is_refused_with_its_cause(string cause) =>
        Assert.Contains(cause, Assert.Throws<ContinualDpException>(() => Invalid[cause]().Plan()).Message);

    [Theory]
    [InlineData(365, 0, Method.Tree)]
    [InlineData(30, 1e-12, Method.Tree)]
    [InlineData(1 << 20, 1e-6, Method.Factorized)]
    public void Auto_takes_the_method_with_the_smallest_bound(int horizon, double delta, Method expected)
    {
        var plan = (Valid with { Privacy = new(1m, (decimal)delta), Schedule = Schedule.Manual(horizon) }).Plan();

        Assert.Equal(expected, plan.Method);
        Assert.Equal(plan.Methods.Min(method => method.Bound), plan.Methods.Single(method => method.Method == expected).Bound);
    }

    [Fact]
    public void A_plan_warns_of_useless_answers_and_of_weak_privacy()
    {
        Assert.Empty((Valid with { Schedule = Schedule.Manual(8760) }).Plan().Warnings);
        Assert.Contains("mostly noise", Assert.Single((Valid with { Privacy = new(0.01m), Expect = 500 }).Plan().Warnings));
        Assert.Contains("above 10", Assert.Single((Valid with { Privacy = new(11m) }).Plan().Warnings));
    }

    [Fact]
    public void A_spec_keeps_its_stored_form() => Assert.Equal(
        """{"kind":"histogram","categories":["a","b"],"maxCategoriesPerEvent":1,"privacy":{"epsilon":0.5,"delta":0},"schedule":{"clock":"manual","horizon":9,"grace":"00:00:02"},"confidence":0.95,"method":"auto","shards":1}""",
        StoredJson.Write(StoredJson.Read<StreamSpec>(StoredJson.Write<StreamSpec>(Valid with { Privacy = new(0.500m), Schedule = Schedule.Manual(9) }))));
}
