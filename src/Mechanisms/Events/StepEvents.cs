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

        return events;
    }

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
    }
}
