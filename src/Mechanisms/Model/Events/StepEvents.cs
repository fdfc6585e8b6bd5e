using System.Runtime.InteropServices;
using ContinualDp.Binary;

namespace ContinualDp.Events;

/// <summary>Encoded events of one step, in order. Without subjects, they may have been summed.</summary>
internal sealed class StepEvents
{
    public List<Change> Changes { get; } = [];

    /// <summary>Where categories are open, the text that each change is for; otherwise empty.</summary>
    public List<string> Keys { get; } = [];

    /// <summary>Each event's user or member; empty where the stream has none.</summary>
    public List<UInt128> Subjects { get; } = [];

    /// <summary>For each of <see cref="Subjects"/>, how many changes its event has.</summary>
    public List<int> Widths { get; } = [];

    /// <summary>Each event's place in its step, where the order matters and events come in batches; otherwise empty.</summary>
    public List<long> Times { get; } = [];

    /// <summary>For each of <see cref="Times"/>, when the event was handed over, which settles ties.</summary>
    public List<long> Turns { get; } = [];

    /// <summary>Settles ties among events of stored format 1, which have no turns. A step that it sealed must fold as it did then.</summary>
    public long Writer { get; private set; }

    public static StepEvents Read(ByteReader reader)
    {
        var events = new StepEvents();
        for (var left = events.Changes.Capacity = reader.Count(); left > 0; left--)
        {
            events.Changes.Add(new Change(reader.Number(), reader.Number()));
        }

        for (var left = events.Subjects.Capacity = events.Widths.Capacity = reader.Count(); left > 0; left--)
        {
            events.Subjects.Add(reader.Id());
            events.Widths.Add(reader.Count());
        }

        ReadGaps(reader, events.Times);
        events.Writer = reader.Number();
        if (!reader.AtEnd)
        {
            ReadGaps(reader, events.Turns);
            events.Keys.AddRange(reader.List(reader.Text));
        }

        return events;
    }

    public int WidthOf(int index) => Widths.Count > 0 ? Widths[index] : 1;

    /// <summary>The event with this number, whose changes begin at <paramref name="start"/>.</summary>
    public EncodedEvent EventAt(int index, int start) => new(
        Subjects.Count > 0 ? Subjects[index] : 0,
        CollectionsMarshal.AsSpan(Changes).Slice(start, WidthOf(index)),
        Keys.Count > 0 ? CollectionsMarshal.AsSpan(Keys).Slice(start, WidthOf(index)) : default);

    public long TurnOf(int index) => Turns.Count > 0 ? Turns[index] : 0;

    public void Add(in EncodedEvent item, bool hasSubject)
    {
        Changes.AddRange(item.Changes);
        Keys.AddRange(item.Keys);
        if (hasSubject)
        {
            Subjects.Add(item.Subject);
            Widths.Add(item.Changes.Length);
        }
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(Changes.Count);
        foreach (var (key, delta) in CollectionsMarshal.AsSpan(Changes))
        {
            writer.Number(key);
            writer.Number(delta);
        }

        writer.Number(Subjects.Count);
        for (var i = 0; i < Subjects.Count; i++)
        {
            writer.Id(Subjects[i]);
            writer.Number(Widths[i]);
        }

        WriteGaps(writer, Times);
        writer.Number(Writer);
        WriteGaps(writer, Turns);
        writer.List(Keys, writer.Text);
    }

    private static void ReadGaps(ByteReader reader, List<long> numbers)
    {
        long number = 0;
        for (var left = numbers.Capacity = reader.Count(); left > 0; left--)
        {
            numbers.Add(number += reader.Number());
        }
    }

    private static void WriteGaps(ByteWriter writer, List<long> numbers)
    {
        writer.Number(numbers.Count);
        long previous = 0;
        foreach (var number in CollectionsMarshal.AsSpan(numbers))
        {
            writer.Number(number - previous);
            previous = number;
        }
    }
}
