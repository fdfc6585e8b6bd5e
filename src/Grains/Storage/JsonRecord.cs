using System.Text;
using ContinualDp.Binary;

namespace ContinualDp.Grains.Storage;

/// <summary>A small record that is read afresh for every call, so that a stale activation has no memory to answer from.</summary>
internal readonly struct JsonRecord<T>(RecordStore store, string name)
    where T : class
{
    public async Task<T?> ReadAsync() => Parse((await store.ReadAsync(name)).Content);

    /// <summary>Stores what <paramref name="change"/> returns, unless that is the value it was given.</summary>
    public async Task<T> UpdateAsync(Func<T?, T> change)
    {
        var (content, etag, _) = await store.ReadAsync(name);
        var before = Parse(content);
        var after = change(before);
        if (!ReferenceEquals(before, after))
        {
            await store.WriteAsync(name, Encoding.UTF8.GetBytes(StoredJson.Write(after)), etag);
        }

        return after;
    }

    private static T? Parse(byte[]? content) => content is null ? null : StoredJson.Read<T>(Encoding.UTF8.GetString(content));
}
