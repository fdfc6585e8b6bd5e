namespace ContinualDp.Testing.Audit;

/// <summary>A user's caps in each period, on events or on stays, written from the promises.</summary>
internal sealed class PlainCaps(StreamSpec spec)
{
    private readonly PlainSpans _spans = new(spec);
    private readonly Dictionary<(string User, long Period, long? Column), int> _used = [];
    private readonly Dictionary<(string User, long Column), long> _lastCounted = [];
    private long _step;
    private long _period;

    /// <summary>Moves on to a step, and gives the column of each user who leaves a window with it.</summary>
    public List<long> Begin(long step)
    {
        (_step, _period) = (step, _spans.FirstOfPeriod(step));
        var first = _spans.FirstCovered(step);
        var gone = _lastCounted.Where(stay => stay.Value < first).Select(stay => stay.Key).ToList();
        gone.ForEach(stay => _lastCounted.Remove(stay));
        return _spans.Slides ? gone.ConvertAll(stay => stay.Column) : [];
    }

    /// <summary>The columns whose figures an event raises; null where it is past the user's cap.</summary>
    public List<long> Admit(string user, List<long> columns) =>
        spec.Count == Counted.Users ? columns.FindAll(column => Arrives(user, column)) : Use(user, columns);

    private bool Arrives(string user, long column)
    {
        var isCounted = _lastCounted.TryGetValue((user, column), out var last);
        var continuesOwnStay = isCounted && last >= _period;
        if (!continuesOwnStay && Use(user, [column]) is not [_])
        {
            return false;
        }

        _lastCounted[(user, column)] = _step;
        return !isCounted;
    }

    private List<long> Use(string user, List<long> columns)
    {
        int Used(long? column) => _used.GetValueOrDefault((user, _period, column));
        if (Used(null) >= spec.MaxEventsPerUser)
        {
            return null;
        }

        var open = columns.FindAll(column => !(Used(column) >= spec.MaxEventsPerCategory));
        open.ForEach(column => _used[(user, _period, column)] = Used(column) + 1);
        if (open.Count > 0 || spec.MaxEventsPerCategory is null)
        {
            _used[(user, _period, null)] = Used(null) + 1;
        }

        return open;
    }
}
