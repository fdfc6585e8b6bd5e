using System.Globalization;
using ContinualDp.Grains.Calls;
using ContinualDp.Grains.Storage;
using ContinualDp.Predecessor;
using Orleans.Placement;

namespace ContinualDp.Grains.Tree;

/// <summary>One node of a predecessor tree. It is tested at every step, and stores before it tells its children.</summary>
/// <remarks>
/// A step is published only when its whole cascade has returned, and until then it is sent again, never shorter. Nodes skip
/// the steps that they have tested and keep their last result, so each repeat gets further, however long the whole takes.
/// A parent keeps the elements that it handed down until a later step shows that theirs was published.
/// </remarks>
internal abstract class NodeGrain(RecordStore store) : GuardedGrain, INodeGrain
{
    private NodeRecord? _record;
    private (ulong Id, INodeGrain Grain)[]? _children;
    private (long First, long Last, byte[]? Marks) _lastResult;

    public async ValueTask<byte[]?> VisitAsync(VisitMessage message)
    {
        if ((_lastResult.First, _lastResult.Last) != (message.First, message.Last))
        {
            var settings = TreeSettings.Of(message.Settings);
            var (state, visit) = await TestAndStoreAsync(settings, new NodeVisit(message.First, message.Last, message.Packed));
            var marks = state.MarksIn(visit) is [_] own ? NodeMark.Encode(own) : null;
            if (state.Mark.AsOf(visit.Last).HeavyAt is > 0 and var heavyAt && Children(settings.Shape) is [var left, ..] children)
            {
                // Most visits bring no elements, and then the children's message is this one.
                VisitMessage For(ulong child) => visit.Packed.IsEmpty && heavyAt <= visit.First ? message : VisitMessage.Of(message.Settings, visit.ForChild(settings.Shape, child, heavyAt));
                var first = left.Grain.VisitAsync(For(left.Id));
                var second = children is [_, var right] ? right.Grain.VisitAsync(For(right.Id)) : default;
                marks = Join(Join(marks, await first), await second);
            }

            _lastResult = (message.First, message.Last, marks);
        }

        return _lastResult.Marks;
    }

    // Children go first, so that a repeat still finds the way to them.
    public async Task EraseAsync(long width)
    {
        (_record, _lastResult) = (null, default);
        var record = await LoadAsync();
        await Task.WhenAll((record.State.Mark.HeavyAt == 0 ? [] : Children(new TreeShape(width))).Select(child => child.Grain.EraseAsync(width)));
        await (record.IsStored ? record.EraseAsync() : Task.CompletedTask);
        DeactivateOnIdle();
    }

    private static byte[]? Join(byte[]? some, byte[]? more) => some is null || more is null ? some ?? more : [.. some, .. more];

    private async ValueTask<(NodeState, NodeVisit)> TestAndStoreAsync(TreeSettings settings, NodeVisit visit)
    {
        // Every live node sees every step. Memory that has missed one belongs to a stale activation.
        var record = _record is { } known && visit.First <= known.State.TestedThrough + 1 ? known : await LoadAsync();
        _record = null;
        var (state, testedBefore) = (record.State, record.State.TestedThrough);
        var isChanged = settings.Test(state, visit);
        if (isChanged && state.Holds(settings.Shape))
        {
            record.Hold(visit.After(testedBefore));
        }

        if (record.HoldsElements && state.Mark.HeavyAt >= visit.First)
        {
            visit = visit.WithHandover(await record.ReadHeldAsync());
        }
        else if (record.HoldsElements && state.Mark.HeavyAt > 0)
        {
            await record.DropHeldAsync();
            isChanged = true;
        }

        if (isChanged)
        {
            await record.CommitAsync();
        }

        _record = record;
        return (state, visit);
    }

    private (Guid Stream, ulong Node) Identity() => (this.GetPrimaryKey(out var node), ulong.Parse(node!, NumberStyles.HexNumber, CultureInfo.InvariantCulture));

    private Task<NodeRecord> LoadAsync()
    {
        var (stream, node) = Identity();
        return NodeRecord.LoadAsync(store, stream, node);
    }

    private (ulong Id, INodeGrain Grain)[] Children(TreeShape shape) =>
        _children ??= [.. shape.Children(Identity().Node).Select(child => (child, GrainFactory.Node(Identity().Stream, child)))];
}

[GrainType("cdp-top-node"), RandomPlacement]
internal sealed class TopNodeGrain(RecordStore store) : NodeGrain(store), ITopNodeGrain;

[GrainType("cdp-inner-node"), PreferLocalPlacement]
internal sealed class InnerNodeGrain(RecordStore store) : NodeGrain(store), IInnerNodeGrain;
