using System.Security.Cryptography;
using ContinualDp.Noise;
using ContinualDp.Streams;

namespace ContinualDp.Testing;

internal static class Seeded
{
    public static byte[] Key(long seed) => SHA256.HashData(BitConverter.GetBytes(seed));

    public static KeyedNoise Noise(long seed) => new(Key(seed));

    public static LocalStream<TEvent> Stream<TEvent>(StreamSpec<TEvent> spec, long seed) => new(spec, Noise(seed));

    public static Release Step<TEvent>(this LocalStream<TEvent> stream, params IEnumerable<TEvent> events)
    {
        foreach (var item in events)
        {
            stream.Add(item);
        }

        return stream.Advance();
    }

    public static long?[] Numbers(this Release release) => [.. release.Values.Select(value => value.Value)];

    public static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(i => $"c{i}")];

    public static byte[] Describe(this Mechanism mechanism, long step) => Immediate.Result(mechanism.DescribeAsync(step));
}
