using ContinualDp.Grains.Streams;
using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Checks the keys that the other checks replace by seeded ones.</summary>
/// <remarks>Fresh keys cannot be seeded. They raise a false alarm with a chance below 1e-12.</remarks>
internal static class KeyCheck
{
    private const int Tries = 40;

    public static IEnumerable<string> Run()
    {
        var flipped = Enumerable.Range(-1, BlockCipher.KeyBytes + 1).Select(DrawWithByteFlipped).ToList();
        if (flipped.Distinct().Count() < flipped.Count)
        {
            yield return "a byte of the key has no effect";
        }

        (string, Func<byte[]>)[] sources = [("a local stream", BlockCipher.NewKey), ("a silo", new KeySource().NewNoiseKey)];
        foreach (var (name, make) in sources)
        {
            var keys = Repeat(make);
            if (Enumerable.Range(0, BlockCipher.KeyBytes).Any(place => keys.DistinctBy(key => key[place]).Count() < Tries / 3))
            {
                yield return $"a byte of the keys of {name} hardly varies";
            }
        }

        if (Repeat(FirstCount).Distinct().Count() < Tries / 2)
        {
            yield return "new local streams repeat their noise";
        }

        if (Repeat(FiringPoint).Distinct().Count() < Tries / 4)
        {
            yield return "new AboveThreshold tests repeat their noise";
        }
    }

    private static List<T> Repeat<T>(Func<T> make) => [.. Enumerable.Range(0, Tries).Select(_ => make())];

    private static Int128 DrawWithByteFlipped(int place)
    {
        using var noise = new KeyedNoise([.. Seeded.Key(1).Select((part, index) => index == place ? (byte)~part : part)]);
        return noise.Draw(NoiseLaw.Laplace(1e15), new NoiseAddress(NoisePurpose.Counting, 0, 1));
    }

    private static long? FirstCount()
    {
        using var stream = LocalStream.Create(new CounterSpec { Privacy = new(0.001m), Schedule = Schedule.Manual(1) });
        return stream.Advance().Values[0].Value;
    }

    private static int FiringPoint()
    {
        using var test = new AboveThreshold(new(0.01m), 5000);
        return Enumerable.Range(0, 1000).TakeWhile(step => !test.Test(20 * step)).Count();
    }
}
