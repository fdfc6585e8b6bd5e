using ContinualDp.Noise;

namespace ContinualDp.Predecessor;

/// <summary>A subtree in this process. On Orleans, each node is a grain that does the same.</summary>
internal sealed class LocalNode(ulong node)
{
    private readonly NodeState _state = new(node);
    private List<Element> _held = [];
    private (ulong Id, LocalNode Node)[]? _children;

    public void Visit(NodeRule rule, NoiseSource noise, NodeVisit visit, List<NodeMark> marks)
    {
        _state.Test(rule, noise, visit);
        marks.AddRange(_state.MarksIn(visit));
        if (_state.Holds(rule.Shape))
        {
            _held.AddRange(visit.After(0));
            return;
        }

        if (_children is null)
        {
            _children = [.. rule.Shape.Children(node).Select(child => (child, new LocalNode(child)))];
            (visit, _held) = (visit.WithHandover(_held), []);
        }

        foreach (var (id, child) in _children)
        {
            child.Visit(rule, noise, visit.ForChild(rule.Shape, id, _state.Mark.HeavyAt), marks);
        }
    }
}
