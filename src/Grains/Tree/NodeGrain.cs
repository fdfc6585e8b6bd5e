using System.Globalization;
using ContinualDp.Grains.Common;
using ContinualDp.Grains.Storage;
using ContinualDp.Predecessor;
using Orleans.Concurrency;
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

    public async Task<Immutable<byte[]?>> VisitAsync(VisitMessage message)
    {
        if ((_lastResult.First, _lastResult.Last) != (message.First, message.Last))
        {
            var settings = TreeSettings.Of(message.Settings);
            var (state, visit) = await TestAndStoreAsync(settings, new NodeVisit(message.First, message.Last, message.Packed));
            var mark = state.Mark.AsOf(visit.Last);
            var below = mark.HeavyAt == 0 ? [] : await Task.WhenAll(Array.ConvertAll(
                Children(settings.Shape),
                child => child.Grain.VisitAsync(VisitMessage.Of(message.Settings, visit.ForChild(settings.Shape, child.Id, mark.HeavyAt)))));
            _lastResult = (message.First, message.Last, Join(state.MarksIn(visit), below));
        }

        return _lastResult.Marks.AsImmutable();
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

    private static byte[]? Join(NodeMark[] own, Immutable<byte[]?>[] below) => own.Length == 0 && Array.TrueForAll(below, marks => marks.Value is null)
        ? null
        : [.. NodeMark.Encode(own), .. below.SelectMany(marks => marks.Value ?? [])];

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
