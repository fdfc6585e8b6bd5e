using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Noise from a function. Unlike <see cref="ScriptedNoise"/> it keeps no record, which would be most of the cost of a short run.</summary>
internal sealed class ComputedNoise(Func<NoiseLaw, NoiseAddress, Int128> draw) : NoiseSource
{
    /// <summary>A repeatable number from 0 to 1 for each address.</summary>
    public static double Uniform(NoiseAddress address, int seed)
    {
        static ulong Mix(ulong bits) => (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15;
        return Math.ScaleB(Mix(Mix(Mix(Mix((ulong)seed + 1) + address.Node) + address.Tag)) >> 11, -53);
    }

    /// <summary>Draws of about the right size. A shift must work for any values, so their distribution does not matter.</summary>
    public static Func<NoiseLaw, NoiseAddress, Int128> Arbitrary(int seed) => (law, address) => (long)((Uniform(address, seed) - 0.5) * 6 * law.Scale);

    public override void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = draw(law, first with { Node = first.Node + (ulong)i });
        }
    }
}
