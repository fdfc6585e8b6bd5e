using ContinualDp.Events;

namespace ContinualDp.Folding;

/// <summary>Applies the cap on each user's events, and the cap on those in one category.</summary>
/// <remarks>
/// What a user has used depends on their own events of the present period alone, since the table is dropped when a period
/// ends. So taking away one user's period takes away at most their cap, and changes no other event's fate.
/// </remarks>
internal sealed class UserCaps(FoldRule rule, ITable used)
{
    // Users are keyed hashes, so adding a multiple of this gives a row that meets no other.
    private static readonly UInt128 Spacing = new(0x9E3779B97F4A7C15, 0xF39CC0605CEDC835);

    private long _step;
    private long _lastOfPeriod;

    /// <summary>The first step of the present period.</summary>
    public long FirstOfPeriod { get; private set; } = 1;

    public static UInt128 RowOf(UInt128 user, UInt128 category) => user + Spacing * (category + 1);

    public void BeginStep(long step)
    {
        _step = step;
        if (rule.Period is { } period && step > _lastOfPeriod)
        {
            (FirstOfPeriod, _lastOfPeriod) = (period.FirstOf(step), period.LastOf(step));
        }
    }

    public void EndStep()
    {
        if (_step == _lastOfPeriod)
        {
            used.Clear();
        }
    }

    /// <summary>Adds the changes of an event that are within the caps, and tells whether all were.</summary>
    /// <remarks>An event whose categories are all full uses up nothing, so that the user's other categories still count.</remarks>
    public bool Admit(UInt128 user, ReadOnlySpan<Change> changes, CategoryIds ids, List<Change> admitted)
    {
        var (counted, before) = (used[user], admitted.Count);
        if (counted >= rule.Cap)
        {
            return false;
        }

        foreach (var change in changes)
        {
            if (rule.CapEach is null || TryUseCategory(user, ids.IdOf(change.Key)))
            {
                admitted.Add(change);
            }
        }

        if (rule.Cap is not null && (admitted.Count > before || rule.CapEach is null))
        {
            used[user] = counted + 1;
        }

        return admitted.Count - before == changes.Length;
    }

    /// <summary>Uses up one of a user's cap for one category, if there is room.</summary>
    public bool TryUse(UInt128 user, UInt128 category)
    {
        var counted = used[user];
        if (counted >= rule.Cap || !TryUseCategory(user, category))
        {
            return false;
        }

        used[user] = counted + 1;
        return true;
    }

    private bool TryUseCategory(UInt128 user, UInt128 category)
    {
        if (rule.CapEach is not { } most)
        {
            return true;
        }

        var row = RowOf(user, category);
        if (used[row] >= most)
        {
            return false;
        }

        used[row]++;
        return true;
    }
}
