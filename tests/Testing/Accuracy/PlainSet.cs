using ContinualDp.Asks;

namespace ContinualDp.Testing.Accuracy;

/// <summary>How an answer did against its promise. Error is in the unit of the bound.</summary>
internal readonly record struct Verdict(long Error, long? Bound, bool BreaksOtherPromise = false)
{
    public bool IsKept => !BreaksOtherPromise && !(Error > Bound);
}

/// <summary>A plain sorted list of values, which judges answers. It shares no code with the product.</summary>
internal sealed class PlainSet(Universe universe, Repeats repeats)
{
    private readonly Dictionary<long, int> _copies = [];
    private long[] _sorted;

    public long[] Sorted => _sorted ??= [.. _copies.SelectMany(entry => Enumerable.Repeat(entry.Key, entry.Value)).Order()];

    public void Apply(IEnumerable<ValueEvent> events)
    {
        foreach (var item in events)
        {
            var value = Math.Clamp(item.Raw.Number.Value, universe.Low, universe.High);
            _copies[value] = repeats == Repeats.Ignore ? (item.Raw.IsRemoval ? 0 : 1) : _copies.GetValueOrDefault(value) + (item.Raw.IsRemoval ? -1 : 1);
            _sorted = null;
        }
    }

    public long Count(Int128 low, Int128 high) => Below(high + 1) - Below(low);

    public Verdict Judge(Ask ask, ReleasedValue answer)
    {
        Int128 point = ask.First;
        switch (ask.Type, answer.Value)
        {
            case (AskType.Count, { } count):
                return new(Math.Abs(count - Count(point, ask.Last)), answer.Bound);
            case (AskType.Quantile, { } value):
                var rank = (long)Math.Ceiling(ask.Fraction * Sorted.Length);
                return new(Math.Max(0, Math.Max(rank - Below((Int128)value + 1), Below(value) + 1 - rank)), answer.Bound);
            case (_, null):
                return new(Count(ask.Type == AskType.Successor ? point : universe.Low, ask.Type == AskType.Predecessor ? point : universe.High), answer.Bound);
        }

        var found = answer.Value.Value;
        var (low, high) = ask.Type == AskType.Nearest ? (point - found, point + found) : ask.Type == AskType.Predecessor ? (found, point) : (point, found);
        Int128[] ends = ask.Type == AskType.Nearest ? [low, high] : [found];
        var furtherCopies = ends.Distinct().Sum(end => Math.Max(0, Count(end, end) - 1));
        return new(Count(low, high) - furtherCopies, answer.Bound, Count(low, high) < 1 || (ask.Type != AskType.Nearest && (found < universe.Low || found > universe.High)));
    }

    private long Below(Int128 point)
    {
        var (low, high) = (0, Sorted.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Sorted[middle] < point ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
