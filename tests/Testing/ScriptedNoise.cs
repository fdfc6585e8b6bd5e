using ContinualDp.Noise;

namespace ContinualDp.Testing;

/// <summary>Noise that a test decides, and that keeps a list of what was asked for.</summary>
internal sealed class ScriptedNoise(Func<NoiseLaw, NoiseAddress, Int128> script) : NoiseSource
{
    public ScriptedNoise()
        : this((_, _) => 0)
    {
    }

    public Dictionary<NoiseAddress, NoiseLaw> Drawn { get; } = [];

    public override void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            var address = first with { Node = first.Node + (ulong)i };
            if (!Drawn.TryAdd(address, law) && Drawn[address] != law)
            {
                throw new InvalidOperationException($"{address} was drawn with two laws.");
            }

            values[i] = script(law, address);
        }
    }
}
