namespace ContinualDp.Testing.Audit;

/// <summary>Clamping, matching and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainLimits(StreamSpec spec)
{
    private readonly PlainCaps _caps = new(spec);
    private readonly Dictionary<string, int> _changesOfMember = [];
    private readonly HashSet<string> _members = [];
    private readonly Dictionary<string, int> _columns = ((spec as CategorySpec)?.Categories ?? (spec as MeasureSpec)?.Categories ?? [])
        .Index().ToDictionary(name => name.Item, name => name.Index, StringComparer.OrdinalIgnoreCase);

    /// <summary>The sums of all changes so far: by column, or by a value's distance from the universe's low end.</summary>
    /// <remarks>A user who leaves a window is a change. An event that leaves one is not, and nor is a reset.</remarks>
    public Dictionary<long, long> Totals { get; } = [];

    /// <summary>Takes a step's events, and gives those that no cap dropped.</summary>
    public List<AuditEvent> Step(long step, IEnumerable<AuditEvent> events)
    {
        _caps.Begin(step).ForEach(column => Raise(column, -1));
        return [.. events.Where(item => spec is CardinalitySpec set ? AddOfMember(item, set) : Add(item))];
    }

    private bool AddOfMember(AuditEvent item, CardinalitySpec set)
    {
        if (item.IsRemoval != _members.Contains(item.Subject)
            || (_changesOfMember[item.Subject] = _changesOfMember.GetValueOrDefault(item.Subject) + 1) > set.MaxChanges)
        {
            return false;
        }

        _ = item.IsRemoval ? _members.Remove(item.Subject) : _members.Add(item.Subject);
        Totals[0] = _members.Count;
        return true;
    }

    private bool Add(AuditEvent item)
    {
        var keys = item.Subject is null ? KeysOf(item) : _caps.Admit(item.Subject, KeysOf(item));
        foreach (var key in keys ?? [])
        {
            Raise(spec is MeasureSpec ? PlainMeasures.KeyOf(key, item.Number.Value) : key, AmountOf(item));
            if (spec is RangesSpec { Repeats: Repeats.Ignore } or PredecessorSpec { Repeats: Repeats.Ignore })
            {
                Totals[key] = item.IsRemoval ? 0 : 1;
            }
        }

        return keys is not null;
    }

    private List<long> KeysOf(AuditEvent item) => spec switch
    {
        ValueSpec { Universe: var universe } => [Math.Clamp(item.Number.Value, universe.Low, universe.High) - universe.Low],
        CategorySpec categories =>
        [
            .. item.Categories.Where(name => !string.IsNullOrWhiteSpace(name))
                .Select(name => _columns.GetValueOrDefault(name.Trim(), _columns.Count))
                .Distinct()
                .Take(categories.MaxCategoriesPerEvent)
                .Where(column => column < _columns.Count || spec is HistogramSpec),
        ],
        MeasureSpec when item.Categories is [var name] =>
            string.IsNullOrWhiteSpace(name) ? [] : [_columns.GetValueOrDefault(name.Trim(), _columns.Count)],
        _ => [0],
    };

    private long AmountOf(AuditEvent item)
    {
        if (spec is ValueSpec or MeasureSpec)
        {
            return item.IsRemoval ? -1 : 1;
        }

        var most = (spec as CounterSpec)?.MaxAmount ?? (spec as HistogramSpec)?.MaxAmount;
        return item.Number is { } amount ? Math.Clamp(amount, -most.Value, most.Value) : 1;
    }

    private void Raise(long key, long amount) => Totals[key] = Totals.GetValueOrDefault(key) + amount;
}
