using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>An output of a method with threshold tests, given as the comparisons that fire.</summary>
/// <param name="Steps">The only steps at which a test fires.</param>
/// <param name="Share">The part of those steps' comparisons that do.</param>
/// <param name="Seed">Chooses that part.</param>
internal sealed record Firing(int[] Steps, double Share = 1, int Seed = 0)
{
    public bool Fires(NoiseAddress address) =>
        (address.Purpose != NoisePurpose.Comparison || Steps.Contains((int)address.Step)) && ComputedNoise.Uniform(address, ~Seed) < Share;

    public override string ToString() => $"{Share:0%} of tests fire at steps [{string.Join(' ', Steps.Order())}]";
}
