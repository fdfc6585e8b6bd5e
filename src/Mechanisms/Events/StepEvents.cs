using System.Runtime.InteropServices;
using ContinualDp.Binary;

namespace ContinualDp.Events;

/// <summary>Encoded events of one step, in order. Without subjects, they may have been summed.</summary>
internal sealed class StepEvents
{
    public List<Change> Changes { get; } = [];

    /// <summary>Each event's user or member; empty where the stream has none.</summary>
    public List<UInt128> Subjects { get; } = [];

    /// <summary>For each of <see cref="Subjects"/>, how many changes its event has.</summary>
    public List<int> Widths { get; } = [];

    /// <summary>Each event's place in its step, where the order matters and events come in batches; otherwise empty.</summary>
    public List<long> Times { get; } = [];

    /// <summary>Settles the order of events from different writers that have the same time.</summary>
    public long Writer { get; set; }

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

        long time = 0;
        for (var left = events.Times.Capacity = reader.Count(); left > 0; left--)
        {
            events.Times.Add(time += reader.Number());
        }

        events.Writer = reader.Number();
        return events;
    }

    public int WidthOf(int index) => Widths.Count > 0 ? Widths[index] : 1;

    public void Add(in EncodedEvent item, bool hasSubject)
    {
        Changes.AddRange(item.Changes);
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

        writer.Number(Times.Count);
        for (var i = 0; i < Times.Count; i++)
        {
            writer.Number(Times[i] - (i == 0 ? 0 : Times[i - 1]));
        }

        writer.Number(Writer);
    }
}
