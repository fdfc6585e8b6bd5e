using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace ContinualDp.Folding;

/// <summary>Names a key by 128 bits that only the stream's secret can predict, so that no writer can make two keys meet. Not thread-safe.</summary>
internal sealed class KeyHasher(byte[] secret) : IDisposable
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, secret);

    public UInt128 IdOf(string key)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        _hash.AppendData(MemoryMarshal.AsBytes(key.AsSpan()));
        _hash.GetHashAndReset(digest);
        return BinaryPrimitives.ReadUInt128LittleEndian(digest);
    }

    public void Dispose() => _hash.Dispose();
}
