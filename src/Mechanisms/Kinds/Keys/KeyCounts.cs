using ContinualDp.Events;

namespace ContinualDp.Keys;

/// <summary>The true counts of keys. Only those at or above the floor have their text kept, and only they are looked at in a step.</summary>
internal sealed class KeyCounts(long floor)
{
    private const int SmallestToShrink = 1024;

    private Dictionary<Words, Words> _below = [];
    private Dictionary<Words, (Words Count, string Text)> _listed = [];

    public int Count => _below.Count + _listed.Count;

    /// <summary>The keys at or above the floor, with their counts.</summary>
    public IEnumerable<KeyChange> Listed => _listed.Select(key => new KeyChange(key.Key.Id, key.Value.Count.Number, key.Value.Text));

    public IEnumerable<KeyChange> All => Listed.Concat(_below.Select(key => new KeyChange(key.Key.Id, key.Value.Number, null)));

    public Int128 this[UInt128 id] => _listed.TryGetValue(Words.Of(id), out var key) ? key.Count.Number : _below.GetValueOrDefault(Words.Of(id)).Number;

    /// <summary>Sets a key's count, and tells whether it is now listed. A change that raises a count brings the text, so it is at hand when needed.</summary>
    public bool Set(UInt128 id, Int128 count, string? text)
    {
        var (key, number) = (Words.Of(id), Words.Of((UInt128)count));
        if (count >= floor && (_listed.GetValueOrDefault(key).Text ?? text) is { } known)
        {
            _below.Remove(key);
            _listed[key] = (number, known);
            return true;
        }

        _listed.Remove(key);
        if (count == 0)
        {
            _below.Remove(key);
        }
        else
        {
            _below[key] = number;
        }

        return false;
    }

    public void Clear() => (_below, _listed) = ([], []);

    /// <summary>Gives back the room of keys that have gone, and most of what a table took when it last doubled.</summary>
    public void Shrink()
    {
        Shrink(_below);
        Shrink(_listed);
    }

    private static void Shrink<T>(Dictionary<Words, T> keys)
    {
        if (keys.Capacity > SmallestToShrink + 1.4 * keys.Count)
        {
            keys.TrimExcess(keys.Count + keys.Count / 8);
        }
    }

    // Two words take less room in a dictionary than a 128-bit number, which is aligned to 16 bytes.
    private readonly record struct Words(ulong Upper, ulong Lower)
    {
        public UInt128 Id => new(Upper, Lower);

        public Int128 Number => new(Upper, Lower);

        public static Words Of(UInt128 number) => new((ulong)(number >> 64), (ulong)number);
    }
}
