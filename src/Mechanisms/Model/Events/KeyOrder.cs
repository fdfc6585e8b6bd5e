using System.Numerics;

namespace ContinualDp.Events;

internal interface IKeyed
{
    long Key { get; }
}

/// <summary>A radix sort. Unlike the framework's sort it keeps equal keys in order, and it is several times as quick on a step's events.</summary>
internal static class KeyOrder
{
    private const int WidestDigit = 11;

    public static void Sort<T>(Span<T> items)
        where T : struct, IKeyed
    {
        var (least, most, isSorted) = (long.MaxValue, long.MinValue, true);
        foreach (ref var item in items)
        {
            isSorted &= item.Key >= most;
            (least, most) = (Math.Min(least, item.Key), Math.Max(most, item.Key));
        }

        if (isSorted)
        {
            return;
        }

        var keyBits = BitOperations.Log2((ulong)(most - least)) + 1;
        var digitBits = Math.Clamp(BitOperations.Log2((uint)items.Length), 3, WidestDigit);
        Span<int> places = stackalloc int[1 << digitBits];
        Span<T> from = items, to = GC.AllocateUninitializedArray<T>(items.Length);
        for (var shift = 0; shift < keyBits; shift += digitBits)
        {
            Distribute(from, to, places, least, shift);
            var spare = from;
            from = to;
            to = spare;
        }

        from.CopyTo(items);
    }

    private static void Distribute<T>(Span<T> from, Span<T> to, Span<int> places, long least, int shift)
        where T : struct, IKeyed
    {
        var mask = places.Length - 1;
        places.Clear();
        foreach (ref var item in from)
        {
            places[(int)((ulong)(item.Key - least) >> shift) & mask]++;
        }

        var before = 0;
        foreach (ref var place in places)
        {
            (place, before) = (before, before + place);
        }

        foreach (ref var item in from)
        {
            to[places[(int)((ulong)(item.Key - least) >> shift) & mask]++] = item;
        }
    }
}
