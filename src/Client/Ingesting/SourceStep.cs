using System.Buffers.Binary;
using System.Collections;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using ContinualDp.Client.Loading;
using ContinualDp.Events;
using ContinualDp.Folding;

namespace ContinualDp.Client.Ingesting;

/// <summary>One source's rows in one step, or all its rows where they have no times.</summary>
/// <remarks>
/// A shard remembers only a token: a SHA-256 digest, salted with the stream's id, of the sum of the prints of the rows
/// sent so far. A print covers a row's text and place. Summing them lets a token stand for a part of the rows in the
/// file's order or in order of time, and takes one digest a batch instead of one a row.
/// </remarks>
internal sealed class SourceStep(Guid stream, FoldRule rule)
{
    /// <summary>The lasting token of a source that is ingested with times, whose other tokens end with their steps.</summary>
    public const long TimedToken = 1;

    private readonly long _seed = BinaryPrimitives.ReadInt64LittleEndian(stream.ToByteArray());
    private readonly List<ulong> _prints = [];
    private Dictionary<long, BitArray?>? _found;

    public StepRows Rows { get; } = new(rule);

    public void Add(ReadOnlySpan<char> text, long ticks, in EncodedEvent item)
    {
        _prints.Add(XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text), _seed + _prints.Count));
        Rows.Add(ticks, item);
    }

    public ulong PrintOf(int row) => _prints[row];

    /// <summary>Never 0, which is a new source's token, nor <see cref="TimedToken"/>.</summary>
    public long TokenOf(ulong sum)
    {
        Span<byte> bytes = stackalloc byte[SHA256.HashSizeInBytes];
        stream.TryWriteBytes(bytes);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[16..], sum);
        SHA256.HashData(bytes[..24], bytes);
        return BinaryPrimitives.ReadInt64LittleEndian(bytes) | long.MinValue;
    }

    /// <summary>The rows that a token stands for; null if no such rows are here, so that they must have changed.</summary>
    public BitArray? RowsBehind(long token)
    {
        if (!(_found ??= []).TryGetValue(token, out var rows))
        {
            _found[token] = rows = token == 0 ? new BitArray(Rows.Count)
                : token == TokenOf(_prints.Aggregate(0UL, (sum, print) => sum + print)) ? new BitArray(Rows.Count, true)
                : Search(token, Enumerable.Range(0, Rows.Count)) ?? (rule.IsAdditive ? null : Search(token, Rows.InOrder()));
        }

        return rows;
    }

    private BitArray? Search(long token, IEnumerable<int> order)
    {
        var (rows, sum) = (new BitArray(Rows.Count), 0UL);
        foreach (var row in order)
        {
            rows[row] = true;
            sum += _prints[row];
            if (TokenOf(sum) == token)
            {
                return rows;
            }
        }

        return null;
    }
}
