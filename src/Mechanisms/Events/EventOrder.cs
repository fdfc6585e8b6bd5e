using System.Runtime.InteropServices;

namespace ContinualDp.Events;

/// <summary>Puts a step's events in order of time, then of writer, then of writing.</summary>
/// <remarks>
/// The order of arrival will not do. One event more can fill a batch, which then overtakes another writer's; if that decided
/// whether a join came before a leave, one event could change the effect of thousands.
/// </remarks>
internal static class EventOrder
{
    /// <summary>The time of an event that names its own. It never ties with <see cref="OfWriting"/>, since the two travel in different parts.</summary>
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
        var previous = long.MinValue;
        foreach (var part in parts)
        {
            foreach (var time in CollectionsMarshal.AsSpan(part.Times))
            {
                if (time < previous)
                {
                    return false;
                }

                previous = time;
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
        var merged = new StepEvents();
        merged.Changes.Capacity = parts.Sum(part => part.Changes.Count);
        merged.Subjects.Capacity = merged.Widths.Capacity = parts.Sum(part => part.Subjects.Count);
        foreach (var (_, number, index, start) in places)
        {
            var (part, hasSubject) = (parts[number], parts[number].Subjects.Count > 0);
            merged.Add(new EncodedEvent(hasSubject ? part.Subjects[index] : 0, CollectionsMarshal.AsSpan(part.Changes).Slice(start, part.WidthOf(index))), hasSubject);
        }

        return merged;
    }

    private readonly record struct Place(long Time, int Part, int Index, int Start) : IKeyed
    {
        long IKeyed.Key => Time;
    }
}
