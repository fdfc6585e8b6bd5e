using ContinualDp.Grains.Storage;
using Orleans.Storage;

namespace ContinualDp.Hosting;

/// <summary>Stores a record as its own bytes, on silos that host no other grains.</summary>
/// <remarks>A record carries its own version and checksum. With nothing wrapped around it, all damage is reported as damage.</remarks>
internal sealed class RecordSerializer : IGrainStorageSerializer
{
    public static RecordSerializer Instance { get; } = new();

    public BinaryData Serialize<T>(T? input) => input is StoredRecord { Bytes: { } bytes } ? new BinaryData(bytes) : throw NotARecord<T>();

    public T Deserialize<T>(BinaryData input) => new StoredRecord { Bytes = input.ToArray() } is T record ? record : throw NotARecord<T>();

    private static NotSupportedException NotARecord<T>() => new($"This storage holds the records of ContinualDp only, not a {typeof(T).Name}.");
}
