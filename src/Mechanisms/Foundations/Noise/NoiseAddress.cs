namespace ContinualDp.Noise;

/// <summary>What a draw is for. The numbers are part of the stored format.</summary>
internal enum NoisePurpose : byte
{
    Counting = 1,
    Threshold = 2,
    Comparison = 3,
    Estimate = 4,
    RangeCell = 5,
    Key = 6,
}

/// <summary>Names one draw of a stream. Draws at different addresses are independent; one address always gives one value.</summary>
/// <param name="Purpose">What the draw is for.</param>
/// <param name="Node">A column, or a node of a tree over values.</param>
/// <param name="Step">A step or round, below 2^34.</param>
/// <param name="Level">A level of a tree over steps, or one of several tests on a node; below 64.</param>
internal readonly record struct NoiseAddress(NoisePurpose Purpose, ulong Node, long Step, int Level = 0)
{
    /// <summary>For a key of the data, the upper half of its hash, whose lower half is in the node; otherwise 0.</summary>
    public ulong Upper { get; init; }

    /// <summary>This address for one key. Hashes are secret and uniform, so two keys' addresses meet with a chance of 2^-128.</summary>
    public NoiseAddress For(UInt128 key) => this with { Node = Node + (ulong)key, Upper = (ulong)(key >> 64) };

    /// <summary>All but the node, in 48 bits.</summary>
    public ulong Tag => (ulong)Step < 1UL << 34 && (uint)Level < 64
        ? (ulong)Step | (ulong)(uint)Level << 34 | (ulong)Purpose << 40
        : throw new InvalidOperationException("A noise address is out of range, and could collide with another.");
}
