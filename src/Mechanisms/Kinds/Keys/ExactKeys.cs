using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Streams;

namespace ContinualDp.Keys;

/// <summary>The true count of every key, for the data's owner to compare with. Not private, and no grain uses it.</summary>
internal sealed class ExactKeys(StreamKind kind, KeyHasher hasher)
{
    private readonly KeyCounts _counts = new(floor: 1);
    private readonly Queue<KeyChange[]> _covered = [];
    private long _step;

    /// <summary>Each key with a count above 0.</summary>
    public IEnumerable<(string Key, long Count)> All => _counts.Listed.Select(key => (key.Text!, long.CreateSaturating(key.Amount)));

    public long this[string key] => long.CreateSaturating(_counts[hasher.IdOf(key)]);

    /// <summary>Goes on to the next step, whose changes were folded with the same hasher.</summary>
    public void Add(KeyChange[] changes)
    {
        _step++;
        if (!kind.Summed.IsFromStart)
        {
            _covered.Enqueue(changes);
            while (_covered.Count > _step - kind.Summed.FirstOf(_step) + 1)
            {
                Array.ForEach(_covered.Dequeue(), old => _counts.Set(old.Id, _counts[old.Id] - old.Amount, null));
            }
        }

        Array.ForEach(changes, change => _counts.Set(change.Id, _counts[change.Id] + change.Amount, change.Text));
    }
}
