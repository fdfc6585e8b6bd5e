using System.Runtime.InteropServices;

namespace ContinualDp.Events;

/// <summary>Puts a step's events in order of time, then of turn, then of their place in their batch.</summary>
/// <remarks>
/// An event gets its time and its turn as it is handed over, before any batch is made, so no other event can change them.
/// The order of arrival will not do. One event more can fill a batch, which then overtakes another writer's; if that decided
/// whether a join came before a leave, one event could change the effect of thousands.
/// </remarks>
internal static class EventOrder
{
    /// <summary>The time of an event that names its own. It follows the events that were written at that instant without one.</summary>
    public static long OfEvent(long ticks) => 2 * ticks + 1;

    public static long OfWriting(DateTimeOffset now) => 2 * now.UtcTicks;

    /// <param name="arrived">The step's parts. Those of one writer are in the order in which it sent them.</param>
    public static IEnumerable<StepEvents> Arrange(IEnumerable<StepEvents> arrived)
    {
        List<StepEvents> parts = [.. arrived.OrderBy(part => part.Writer)];
        return IsInOrder(parts) ? parts : [Merge(parts)];
    }

    private static bool IsInOrder(List<StepEvents> parts)
    {
        var (lastTime, lastTurn) = (long.MinValue, long.MinValue);
        foreach (var part in parts)
        {
            for (var index = 0; index < part.Times.Count; index++)
            {
                var (time, turn) = (part.Times[index], part.TurnOf(index));
                if (time < lastTime || (time == lastTime && turn < lastTurn))
                {
                    return false;
                }

                (lastTime, lastTurn) = (time, turn);
            }
        }

        return true;
    }

    private static StepEvents Merge(List<StepEvents> parts)
    {
        var places = new List<Place>(parts.Sum(part => part.Times.Count));
        foreach (var (number, part) in parts.Index())
        {
            for (int index = 0, start = 0; index < part.Times.Count; start += part.WidthOf(index++))
            {
                places.Add(new Place(part.Times[index], number, index, start));
            }
        }

        KeyOrder.Sort(CollectionsMarshal.AsSpan(places));
        SettleTies(CollectionsMarshal.AsSpan(places), parts);
        var merged = new StepEvents();
        merged.Changes.Capacity = parts.Sum(part => part.Changes.Count);
        merged.Subjects.Capacity = merged.Widths.Capacity = parts.Sum(part => part.Subjects.Count);
        foreach (var (_, number, index, start) in places)
        {
            merged.Add(parts[number].EventAt(index, start), hasSubject: parts[number].Subjects.Count > 0);
        }

        return merged;
    }

    private static void SettleTies(Span<Place> byTime, List<StepEvents> parts)
    {
        while (!byTime.IsEmpty)
        {
            var count = 1;
            while (count < byTime.Length && byTime[count].Key == byTime[0].Key)
            {
                count++;
            }

            if (count > 1)
            {
                foreach (ref var place in byTime[..count])
                {
                    place = place with { Key = parts[place.Part].TurnOf(place.Index) };
                }

                KeyOrder.Sort(byTime[..count]);
            }

            byTime = byTime[count..];
        }
    }

    private readonly record struct Place(long Key, int Part, int Index, int Start) : IKeyed;
}
