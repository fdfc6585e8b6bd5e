namespace ContinualDp.Noise;

/// <summary>The only way in which a mechanism gets noise. Tests script or record it.</summary>
internal abstract class NoiseSource
{
    /// <summary>Fills <paramref name="values"/> with the draws at <paramref name="first"/> and the nodes that follow it.</summary>
    public abstract void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values);

    public Int128 Draw(NoiseLaw law, NoiseAddress address)
    {
        Int128 value = 0;
        Fill(law, address, new Span<Int128>(ref value));
        return value;
    }

    /// <summary>The sum of the draws of so many consecutive nodes, at each of so many consecutive steps.</summary>
    public virtual Int128 Sum(NoiseLaw law, NoiseAddress first, int nodes, int steps)
    {
        Int128 sum = 0;
        Span<Int128> values = stackalloc Int128[nodes];
        for (var step = 0; step < steps; step++)
        {
            Fill(law, first with { Step = first.Step + step }, values);
            foreach (var value in values)
            {
                sum += value;
            }
        }

        return sum;
    }
}
