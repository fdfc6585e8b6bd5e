using ContinualDp.Noise;
using ContinualDp.Testing.Audit;

namespace ContinualDp.Mechanisms.Tests.Audit;

public sealed class RuleTests
{
    public static TheoryData<string> Methods =>
    [
        "histogram factorized", "ranges tree", "summary partition", "predecessor tuned", "windows tree", "resets tree", "users tree",
        "keys gaussian-tree", "measure tree",
    ];

    [Theory]
    [MemberData(nameof(Methods))]
    public void No_two_draws_of_a_stream_coincide(string method) => Assert.Empty(AddressCheck.Run([Case(method)]));

    [Theory]
    [MemberData(nameof(Methods))]
    public void All_paths_publish_the_same(string method) => Assert.Empty(PathCheck.Run([Case(method)]));

    [Fact]
    public void Noisy_counts_and_the_floor_alone_decide_what_keys_show() => Assert.Empty(DisclosureCheck.Run(StructuralCheck.Cases));

    [Fact]
    public void A_limit_that_is_not_the_specs_is_noticed()
    {
        var lax = Case("counter tree") with { Misenforce = spec => (CounterSpec)spec with { MaxAmount = 10 } };

        Assert.Contains("within the spec's limits", PathCheck.Run([lax]).First());
    }

    // Under fresh seeds, a false alarm has a chance below 1e-6.
    [Fact]
    public void The_real_noise_has_every_property() => Assert.Empty(NoiseCheck.Run(noise => noise).SelectMany(check => check.Problems));

    [Fact]
    public void Noise_that_repeats_is_noticed() =>
        Assert.NotEmpty(ProblemsOf("nearby draws are independent", PlantedFault.RepeatingColumns));

    [Fact]
    public void Noise_that_is_two_percent_too_narrow_is_noticed() =>
        Assert.NotEmpty(ProblemsOf("draws follow their law", PlantedFault.Scaled(0.98)));

    private static AuditCase Case(string method) => StructuralCheck.Cases.First(item => item.Name == method);

    private static List<string> ProblemsOf(string property, Func<NoiseSource, NoiseSource> tamper) =>
        [.. NoiseCheck.Run(tamper).Where(check => check.Property == property).SelectMany(check => check.Problems).Take(1)];
}
