using System.Buffers.Binary;
using System.Text;

namespace ContinualDp.Binary;

/// <summary>Writes the stored form of state and messages: little-endian, with variable-length integers.</summary>
internal sealed class ByteWriter
{
    private const int LargestSpare = 1 << 20;

    // Growing a new buffer for each batch and page would allocate several times their size.
    [ThreadStatic]
    private static ByteWriter? _spare;

    private byte[] _buffer = new byte[256];

    public int Length { get; private set; }

    public static byte[] Bytes(Action<ByteWriter> write)
    {
        var writer = _spare ?? new ByteWriter();
        (_spare, writer.Length) = (null, 0);
        write(writer);
        _spare = writer._buffer.Length <= LargestSpare ? writer : null;
        return writer.ToArray();
    }

    public byte[] ToArray() => _buffer.AsSpan(0, Length).ToArray();

    public void Flag(bool value) => Number(value ? 1 : 0);

    public void Number(long value)
    {
        var room = Room(10);
        var rest = (ulong)((value << 1) ^ (value >> 63));
        var used = 0;
        for (; rest >= 0x80; rest >>= 7)
        {
            room[used++] = (byte)(rest | 0x80);
        }

        room[used] = (byte)rest;
        Length += used + 1;
    }

    public void Optional(long? value)
    {
        Flag(value is not null);
        if (value is { } number)
        {
            Number(number);
        }
    }

    public void Wide(Int128 value)
    {
        // Taking off the sign-extended low half leaves a high half of zero for all but huge values.
        var low = (long)value;
        Number(low);
        Number((long)((value - low) >> 64));
    }

    public void Wide(ReadOnlySpan<Int128> values)
    {
        foreach (var value in values)
        {
            Wide(value);
        }
    }

    public void Numbers(ReadOnlySpan<long> values)
    {
        foreach (var value in values)
        {
            Number(value);
        }
    }

    public void Real(double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(Room(8), value);
        Length += 8;
    }

    public void Id(UInt128 value)
    {
        BinaryPrimitives.WriteUInt128LittleEndian(Room(16), value);
        Length += 16;
    }

    public void Blob(ReadOnlySpan<byte> bytes)
    {
        Number(bytes.Length);
        bytes.CopyTo(Room(bytes.Length));
        Length += bytes.Length;
    }

    public void Text(string text) => Blob(Encoding.UTF8.GetBytes(text));

    public void List<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Number(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    private Span<byte> Room(int size)
    {
        if (_buffer.Length - Length < size)
        {
            Array.Resize(ref _buffer, (int)Math.Min(Array.MaxLength, Math.Max(2L * _buffer.Length, (long)Length + size)));
        }

        return _buffer.AsSpan(Length, size);
    }
}
