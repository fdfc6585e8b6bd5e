using ContinualDp.Binary;
using ContinualDp.Events;

namespace ContinualDp.Grains.Shards;

/// <summary>The form in which a run's sorted changes travel between grains.</summary>
internal static class ChangeCodec
{
    public static void Write(ByteWriter writer, Change[] changes)
    {
        writer.Number(changes.Length);
        long previous = 0;
        foreach (var (key, delta) in changes)
        {
            writer.Number(key - previous);
            writer.Number(delta);
            previous = key;
        }
    }

    public static Change[] Read(ByteReader reader)
    {
        var count = reader.Count();
        var changes = count == 0 ? [] : new Change[count];
        long key = 0;
        foreach (ref var change in changes.AsSpan())
        {
            change = new Change(key += reader.Number(), reader.Number());
        }

        return changes;
    }
}
