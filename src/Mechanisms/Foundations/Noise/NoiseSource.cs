namespace ContinualDp.Noise;

/// <summary>The only way in which a mechanism gets noise. Tests script or record it.</summary>
internal abstract class NoiseSource
{
    /// <summary>The secret under which keys of the data are hashed into addresses.</summary>
    public virtual byte[] HashSecret => new byte[BlockCipher.KeyBytes];

    /// <summary>Fills <paramref name="values"/> with the draws at <paramref name="first"/> and the nodes that follow it.</summary>
    public abstract void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values);

    public Int128 Draw(NoiseLaw law, NoiseAddress address)
    {
        Int128 value = 0;
        Fill(law, address, new Span<Int128>(ref value));
        return value;
    }

    /// <summary>Fills <paramref name="values"/> row by row: so many consecutive nodes, at each of consecutive steps.</summary>
    public virtual void FillRows(NoiseLaw law, NoiseAddress first, int nodes, Span<Int128> values)
    {
        for (var row = 0; row < values.Length / nodes; row++)
        {
            Fill(law, first with { Step = first.Step + row }, values.Slice(row * nodes, nodes));
        }
    }

    /// <summary>Fills <paramref name="values"/> with the draws at one address for each of some keys.</summary>
    public virtual void FillKeys(NoiseLaw law, NoiseAddress address, ReadOnlySpan<UInt128> keys, Span<Int128> values)
    {
        for (var i = 0; i < keys.Length; i++)
        {
            values[i] = Draw(law, address.For(keys[i]));
        }
    }
}
