using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace ContinualDp.Noise;

/// <summary>One 128-bit block as two little-endian words.</summary>
internal readonly record struct Block(ulong First, ulong Second);

/// <summary>AES-256 as a keyed function on blocks. With counters as input it is counter mode. Not thread-safe.</summary>
internal sealed class BlockCipher : IDisposable
{
    public const int KeyBytes = 32;
    public const int Capacity = 256;
    private const int BlockBytes = 16;

    // A call never yields between filling and reading, so all streams on a thread can share the buffers.
    [ThreadStatic]
    private static byte[]? s_input;

    [ThreadStatic]
    private static byte[]? s_output;

    private readonly ICryptoTransform _encryptor;

    public BlockCipher(byte[] key)
    {
        if (!BitConverter.IsLittleEndian)
        {
            throw new PlatformNotSupportedException("The noise format is defined for little-endian machines.");
        }

        using var aes = Aes.Create();
        aes.Mode = CipherMode.ECB;
        aes.Padding = PaddingMode.None;
        _encryptor = aes.CreateEncryptor(key, null);
    }

    /// <summary>Where the caller puts the blocks for <see cref="Encrypt(int)"/>.</summary>
    public static Span<Block> Input => MemoryMarshal.Cast<byte, Block>((s_input ??= new byte[Capacity * BlockBytes]).AsSpan());

    public static byte[] NewKey() => RandomNumberGenerator.GetBytes(KeyBytes);

    /// <summary>Encrypts the first blocks of <see cref="Input"/>. The result is valid until the next such call on this thread.</summary>
    public ReadOnlySpan<Block> Encrypt(int count)
    {
        var output = s_output ??= new byte[Capacity * BlockBytes];
        _encryptor.TransformBlock(s_input!, 0, count * BlockBytes, output, 0);
        return MemoryMarshal.Cast<byte, Block>(output.AsSpan(0, count * BlockBytes));
    }

    /// <summary>Encrypts one block and leaves the shared buffers alone.</summary>
    public Block Encrypt(Block block)
    {
        var bytes = MemoryMarshal.AsBytes(new ReadOnlySpan<Block>(in block)).ToArray();
        _encryptor.TransformBlock(bytes, 0, BlockBytes, bytes, 0);
        return MemoryMarshal.Read<Block>(bytes);
    }

    public void Dispose() => _encryptor.Dispose();
}
