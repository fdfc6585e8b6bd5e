namespace ContinualDp.Folding;

/// <summary>A number for each key. Zero is the same as absent.</summary>
internal interface ITable
{
    int Count { get; }

    IEnumerable<UInt128> Keys { get; }

    long this[UInt128 key] { get; set; }

    void Clear();
}

internal sealed class HashTable : ITable
{
    // Two words take less room in a dictionary than a UInt128, which is aligned to 16 bytes.
    private Dictionary<(ulong High, ulong Low), long> _entries = [];

    public int Count => _entries.Count;

    public IEnumerable<UInt128> Keys => _entries.Keys.Select(key => new UInt128(key.High, key.Low));

    public long this[UInt128 key]
    {
        get => _entries.GetValueOrDefault(Words(key));
        set
        {
            if (value == 0)
            {
                _entries.Remove(Words(key));
            }
            else
            {
                _entries[Words(key)] = value;
            }
        }
    }

    // A new dictionary, so that one crowded period does not hold its memory for good.
    public void Clear() => _entries = _entries.Count == 0 ? _entries : [];

    private static (ulong, ulong) Words(UInt128 key) => ((ulong)(key >> 64), (ulong)key);
}
