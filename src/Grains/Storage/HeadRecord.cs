using System.Security.Cryptography;
using ContinualDp.Binary;

namespace ContinualDp.Grains.Storage;

/// <summary>A grain's one changing record, and the pages that it names.</summary>
/// <remarks>
/// A page is written once, under a random name, and counts only when a stored head names it. The head's ETag is
/// therefore the only point of commit, and a stale activation can overwrite nothing. After a failed commit the owner
/// throws this object away, with all that it built on it.
/// </remarks>
internal sealed class HeadRecord
{
    private const int CallsAtOnce = 64;

    private readonly RecordStore _store;
    private readonly string _name;
    private readonly Dictionary<long, byte[]> _unwritten = [];

    // Pages that the head no longer needs. It lists them until they are gone, so that a crash leaves none behind.
    private readonly List<long> _garbage = [];
    private string? _etag;

    private HeadRecord(RecordStore store, string name, string? etag) => (_store, _name, _etag) = (store, name, etag);

    /// <summary>The stored format of the content that was read. Commits always write the newest.</summary>
    public int Format { get; private init; }

    /// <summary>Reads the head; its content is null where there is none.</summary>
    public static async Task<(HeadRecord Head, ByteReader? Content)> OpenAsync(RecordStore store, string name)
    {
        var (content, etag, format) = await store.ReadAsync(name);
        var head = new HeadRecord(store, name, etag) { Format = format };
        var reader = content is null ? null : new ByteReader(content);
        head._garbage.AddRange(reader?.List(reader.Number) ?? []);
        return (head, reader);
    }

    public async Task<bool> IsCurrentAsync() => (await _store.ReadAsync(_name)).ETag == _etag;

    /// <summary>Names a page that the next commit writes.</summary>
    public long AddPage(byte[] content)
    {
        var page = BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)));
        _unwritten.Add(page, content);
        return page;
    }

    public void DiscardPage(long page)
    {
        if (!_unwritten.Remove(page))
        {
            _garbage.Add(page);
        }
    }

    public async Task<ByteReader> ReadPageAsync(long page) => new(await ReadPageBytesAsync(page));

    public async Task<byte[]> ReadPageBytesAsync(long page)
    {
        if ((_unwritten.GetValueOrDefault(page) ?? (await _store.ReadAsync(PageName(page))).Content) is { } content)
        {
            return content;
        }

        throw await IsCurrentAsync()
            ? RecordStore.Damaged(PageName(page))
            : new ContinualDpException(ErrorReason.Unavailable, "Another activation changed the stream while it was being read. The request is safe to repeat.");
    }

    public async Task CommitAsync(Action<ByteWriter> write)
    {
        var content = new ByteWriter();
        content.List(_garbage, content.Number);
        write(content);
        foreach (var pages in _unwritten.ToArray().Chunk(CallsAtOnce))
        {
            await Task.WhenAll(pages.Select(page => _store.WriteAsync(PageName(page.Key), page.Value, null)));
        }

        _etag = await _store.WriteAsync(_name, content.ToArray(), _etag);
        _unwritten.Clear();
        try
        {
            await CollectGarbageAsync();
        }
        catch (ContinualDpException)
        {
            // The commit stands, and the next one tries these pages again.
        }
    }

    /// <summary>Removes the head. Every page must have been discarded in an earlier commit.</summary>
    public async Task EraseAsync()
    {
        await CollectGarbageAsync();
        await _store.DeleteAsync(_name, _etag);
    }

    /// <summary>Deletes the pages that a stored head has discarded.</summary>
    public async Task CollectGarbageAsync()
    {
        while (_garbage.Count > 0)
        {
            var count = Math.Min(CallsAtOnce, _garbage.Count);
            await Task.WhenAll(_garbage[^count..].Select(DeletePageAsync));
            _garbage.RemoveRange(_garbage.Count - count, count);
        }
    }

    private async Task DeletePageAsync(long page)
    {
        if (await _store.ReadAsync(PageName(page)) is (not null, var etag, _))
        {
            await _store.DeleteAsync(PageName(page), etag);
        }
    }

    private string PageName(long page) => $"{_name}-{page:x16}";
}
