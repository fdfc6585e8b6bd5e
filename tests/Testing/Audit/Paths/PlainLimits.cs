namespace ContinualDp.Testing.Audit;

/// <summary>Clamping, matching and caps, written from the promises. It shares no code with the product.</summary>
internal sealed class PlainLimits(StreamSpec spec)
{
    private readonly Dictionary<string, int> _counted = [];
    private readonly HashSet<string> _members = [];
    private readonly Dictionary<string, int> _columns = ((spec as CategorySpec)?.Categories ?? []).Index()
        .ToDictionary(name => name.Item, name => name.Index, StringComparer.OrdinalIgnoreCase);

    /// <summary>By column, or by a value's distance from the universe's low end.</summary>
    public Dictionary<long, long> Totals { get; } = [];

    /// <summary>Takes a step's events, and gives those that no cap dropped.</summary>
    public List<AuditEvent> Step(IEnumerable<AuditEvent> events)
    {
        List<AuditEvent> counted = [];
        foreach (var item in events.Where(Counts))
        {
            counted.Add(item);
            Add(item);
        }

        return counted;
    }

    private bool Counts(AuditEvent item)
    {
        if (item.Subject is null)
        {
            return true;
        }

        if (spec is CardinalitySpec && item.IsRemoval != _members.Contains(item.Subject))
        {
            return false;
        }

        var count = _counted[item.Subject] = _counted.GetValueOrDefault(item.Subject) + 1;
        return !(count > (spec.MaxEventsPerUser ?? (spec as CardinalitySpec)?.MaxChanges));
    }

    private void Add(AuditEvent item)
    {
        long Amount(long? most) => item.Number is { } amount ? Math.Clamp(amount, -most.Value, most.Value) : 1;
        void Raise(long key, long amount) => Totals[key] = Totals.GetValueOrDefault(key) + amount;
        switch (spec)
        {
            case ValueSpec { Universe: var universe }:
                var offset = Math.Clamp(item.Number.Value, universe.Low, universe.High) - universe.Low;
                Raise(offset, item.IsRemoval ? -1 : 1);
                if (spec is RangesSpec { Repeats: Repeats.Ignore } or PredecessorSpec { Repeats: Repeats.Ignore })
                {
                    Totals[offset] = item.IsRemoval ? 0 : 1;
                }

                break;
            case CardinalitySpec:
                _ = item.IsRemoval ? _members.Remove(item.Subject) : _members.Add(item.Subject);
                Totals[0] = _members.Count;
                break;
            case CategorySpec categories:
                var columns = item.Categories.Where(name => !string.IsNullOrWhiteSpace(name))
                    .Select(name => _columns.GetValueOrDefault(name.Trim(), _columns.Count))
                    .Distinct()
                    .Take(categories.MaxCategoriesPerEvent);
                foreach (var column in columns.Where(column => column < _columns.Count || spec is HistogramSpec))
                {
                    Raise(column, Amount((spec as HistogramSpec)?.MaxAmount));
                }

                break;
            default:
                Raise(0, Amount(((CounterSpec)spec).MaxAmount));
                break;
        }
    }
}
