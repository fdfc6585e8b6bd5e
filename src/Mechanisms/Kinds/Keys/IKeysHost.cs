using ContinualDp.Binary;
using ContinualDp.Streams;

namespace ContinualDp.Keys;

/// <summary>A key that has passed the threshold, with its private count.</summary>
internal readonly record struct PassedKey(string Text, long Count)
{
    /// <summary>Largest first, and equal counts by their text. Nothing else may decide, since the order is published.</summary>
    public static PassedKey[] Top(IEnumerable<PassedKey> keys, int most) =>
        [.. keys.OrderByDescending(key => key.Count).ThenBy(key => key.Text, StringComparer.Ordinal).Take(most)];

    public static PassedKey[] Read(ByteReader reader) => [.. reader.List(() => new PassedKey(reader.Text(), reader.Number()))];

    public static void Write(ByteWriter writer, PassedKey[] keys) => writer.List(keys, key =>
    {
        writer.Text(key.Text);
        writer.Number(key.Count);
    });
}

/// <summary>What a keys stream needs of its host: places for its <see cref="KeyPart"/>s.</summary>
internal interface IKeysHost
{
    /// <summary>Closes a run in every part, and gives each step's top keys of them all.</summary>
    ValueTask<PassedKey[][]> RankAsync(KeysKind kind, KeyRule rule, StepRun run, long[] thresholds);
}
