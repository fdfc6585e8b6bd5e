using ContinualDp.Counting;
using ContinualDp.Keys;
using ContinualDp.Testing;

namespace ContinualDp.Mechanisms.Tests.Keys;

public sealed class KeyRuleTests
{
    // A window's noise outlasts the counts under which readers saw it. Under fresh seeds, a false alarm has a chance below 1e-6.
    [Theory]
    [InlineData(Method.Tree)]
    [InlineData(Method.GaussianTree)]
    public void A_reader_of_a_window_cannot_pick_a_key_whose_noise_passes_from_under_the_floor(Method method)
    {
        const int Step = 8, Batches = 200;
        var kind = (KeysKind)new KeysSpec { Privacy = new(1m, 0.01m), Window = StepSpan.Steps(Step - 1) }.CreateKind();
        var rule = KeyRule.For(kind, method);
        var tally = new Tally(rule.Plan, kind);
        using var source = Seeded.Noise(1);
        var noise = new KeyNoise(tally, Step, source);

        var largest = Enumerable.Range(0, Batches * KeyNoise.KeysAtOnce).Select(key => (UInt128)key).Chunk(KeyNoise.KeysAtOnce).Max(keys =>
        {
            var counts = new Int128[keys.Length];
            noise.AddTo(keys, counts);
            return (long)counts.Max();
        });

        Assert.InRange(rule.Floor - 1 + largest, rule.Floor, rule.Threshold(tally.Error(Step), Step) - 1);
    }
}
