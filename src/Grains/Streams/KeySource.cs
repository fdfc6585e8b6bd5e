using ContinualDp.Noise;

namespace ContinualDp.Grains.Streams;

/// <summary>Draws each new stream's noise key. Tests replace it to compare runs.</summary>
internal class KeySource
{
    public virtual byte[] NewNoiseKey() => BlockCipher.NewKey();
}
