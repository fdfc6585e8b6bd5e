using ContinualDp.Binary;
using ContinualDp.Grains.Storage;
using ContinualDp.Predecessor;

namespace ContinualDp.Grains.Tree;

/// <summary>What a node stores: its count and marks, its elements until its children have them, and when they are due. An empty light node stores nothing.</summary>
internal sealed class NodeRecord
{
    private readonly HeadRecord _head;
    private readonly PagedLog _held;

    private NodeRecord(ulong node, HeadRecord head, ByteReader? stored)
    {
        (_head, _held, State, IsStored) = (head, new PagedLog(head, stored), new NodeState(node), stored is not null);
        if (stored is not null)
        {
            State.Load(stored);
            stored.Numbers(stored.AtEnd ? [] : ChildrenDue);
        }
    }

    public NodeState State { get; }

    /// <summary>For each child, a step that is no later than the next at which a test of its subtree fires.</summary>
    public long[] ChildrenDue { get; } = new long[2];

    public bool IsStored { get; }

    public bool HoldsElements => !_held.IsEmpty;

    public static async Task<NodeRecord> LoadAsync(RecordStore store, Guid stream, ulong node)
    {
        var (head, stored) = await HeadRecord.OpenAsync(store, $"node-{stream:N}-{node:x}");
        return new NodeRecord(node, head, stored);
    }

    public void Hold(List<Element> elements) =>
        _held.Append(ByteWriter.Bytes(writer => writer.List(elements, element => writer.Numbers([element.Value, element.Copies, element.Step]))));

    public ValueTask<List<Element>> ReadHeldAsync() => _held.ReadAsync().Select(entry => new ByteReader(entry.Content))
        .SelectMany(reader => reader.List(() => new Element(reader.Number(), reader.Number(), reader.Number()))).ToListAsync();

    public Task DropHeldAsync() => _held.TrimAsync(_held.Last);

    public Task CommitAsync() => _head.CommitAsync(writer =>
    {
        _held.Save(writer);
        State.Save(writer);
        writer.Numbers(ChildrenDue);
    });

    public async Task EraseAsync()
    {
        await DropHeldAsync();
        await CommitAsync();
        await _head.EraseAsync();
    }
}
