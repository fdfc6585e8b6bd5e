namespace ContinualDp.Noise;

/// <summary>The noise of a source from some column on, so that two counters of one stream share no address.</summary>
internal sealed class LaterColumns(NoiseSource source, int skipped) : NoiseSource
{
    public override void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values) =>
        source.Fill(law, first with { Node = first.Node + (ulong)skipped }, values);
}
