using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Events;
using ContinualDp.Grains.Storage;

namespace ContinualDp.Grains.Shards;

/// <summary>The stored events of the steps that are not yet forgotten, with the tokens that last while a step is open.</summary>
internal sealed class ShardInbox(HeadRecord head, ByteReader? stored)
{
    private readonly PagedLog _log = new(head, stored);
    private readonly Dictionary<long, List<byte[]>> _events = [];
    private readonly Dictionary<long, Dictionary<Guid, long>> _tokens = [];
    private readonly Queue<(long Number, long LastStep)> _entries = [];

    public async Task LoadAsync(long forgotten)
    {
        await foreach (var entry in _log.ReadAsync())
        {
            var reader = new ByteReader(entry.Content);
            var marks = reader.List(() => new Mark(new Guid(reader.Blob()), reader.Number(), 0, reader.Number()));
            var parts = reader.List(() => new BatchPart(reader.Number(), reader.Blob()));
            Index(entry.Number, marks.FindAll(mark => mark.Step > forgotten), parts.FindAll(part => part.Step > forgotten));
        }
    }

    public void Add(List<Mark> marks, List<BatchPart> parts)
    {
        _log.Append(ByteWriter.Bytes(writer =>
        {
            writer.List(marks, mark =>
            {
                writer.Blob(mark.Producer.ToByteArray());
                writer.Numbers([mark.Step, mark.Next]);
            });
            writer.List(parts, part =>
            {
                writer.Number(part.Step);
                writer.Blob(part.Events);
            });
        }));
        Index(_log.Last, marks, parts);
    }

    public long TokenOf(Guid producer, long step) => _tokens.GetValueOrDefault(step)?.GetValueOrDefault(producer) ?? 0;

    public IEnumerable<KeyValuePair<long, long>> TokensOf(Guid producer) =>
        _tokens.Where(step => step.Value.ContainsKey(producer)).Select(step => KeyValuePair.Create(step.Key, step.Value[producer]));

    /// <summary>A step's events in order of arrival. They leave memory, and stay stored until the step is forgotten.</summary>
    public IEnumerable<StepEvents> Take(long step)
    {
        _tokens.Remove(step);
        return _events.Remove(step, out var parts) ? parts.Select(part => StepEvents.Read(new ByteReader(part))) : [];
    }

    /// <summary>Drops the oldest batches while they lie in these steps, and tells whether there were any.</summary>
    public async Task<bool> ForgetAsync(long through)
    {
        long last = 0;
        while (_entries.TryPeek(out var entry) && entry.LastStep <= through)
        {
            last = _entries.Dequeue().Number;
        }

        await _log.TrimAsync(last);
        return last > 0;
    }

    public void Save(ByteWriter writer) => _log.Save(writer);

    private void Index(long number, List<Mark> marks, List<BatchPart> parts)
    {
        long lastStep = 0;
        foreach (var mark in marks)
        {
            _tokens.TryAdd(mark.Step, []);
            _tokens[mark.Step][mark.Producer] = mark.Next;
            lastStep = Math.Max(lastStep, mark.Step);
        }

        foreach (var part in parts)
        {
            _events.TryAdd(part.Step, []);
            _events[part.Step].Add(part.Events);
            lastStep = Math.Max(lastStep, part.Step);
        }

        _entries.Enqueue((number, lastStep));
    }
}
