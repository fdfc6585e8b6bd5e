using System.Runtime.InteropServices;
using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Noise;

namespace ContinualDp.Grains.Shards;

/// <summary>Turns the writers' plain hashes of users and members into keyed ones, so that no two streams store the same.</summary>
internal static class SubjectHasher
{
    public static byte[] WithKeyedSubjects(byte[] storedEvents, byte[] key)
    {
        var events = StepEvents.Read(new ByteReader(storedEvents));
        using var cipher = new BlockCipher(key);
        for (var rest = MemoryMarshal.Cast<UInt128, Block>(CollectionsMarshal.AsSpan(events.Subjects)); !rest.IsEmpty;)
        {
            var count = Math.Min(rest.Length, BlockCipher.Capacity);
            rest[..count].CopyTo(BlockCipher.Input);
            cipher.Encrypt(count).CopyTo(rest);
            rest = rest[count..];
        }

        return ByteWriter.Bytes(events.Write);
    }
}
