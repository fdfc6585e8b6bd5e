using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Predecessor;

/// <summary>The coordinator: sends each run down the host's tree, keeps the marks that come back, and answers from them alone.</summary>
/// <remarks>The privacy argument is with <see cref="NodeRule"/>.</remarks>
internal sealed class PredecessorMechanism(PredecessorKind kind, NodeRule rule, ITreeHost host) : Mechanism
{
    private readonly Dictionary<ulong, NodeMark> _marks = [];
    private readonly List<NodeMark> _unjournaled = [];

    public override async ValueTask<Answers[]> CloseAsync(StepRun run)
    {
        var marks = await host.VisitTreeAsync(rule, NodeVisit.Of(run));
        _unjournaled.AddRange(marks);
        Keep(marks);
        return [.. run.Steps.Select((_, i) => Answer(kind.Asks, run.First + i))];
    }

    public override ValueTask<Answers> AskAsync(IReadOnlyList<Ask> asks, long step) => new(Answer(asks, step));

    public override byte[] Describe(long step) => NodeMark.Encode(_marks.Values.Select(mark => mark.AsOf(step)).Where(mark => mark.HeavyAt > 0));

    public override byte[]? TakeJournalEntry()
    {
        var entry = _unjournaled.Count == 0 ? null : NodeMark.Encode(_unjournaled);
        _unjournaled.Clear();
        return entry;
    }

    public override void ReplayJournalEntry(byte[] entry) => Keep(NodeMark.Decode(entry));

    private void Keep(List<NodeMark> marks) => marks.ForEach(mark => _marks[mark.Node] = mark);

    private Answers Answer(IReadOnlyList<Ask> asks, long step)
    {
        var search = new MarkSearch(kind, rule, step, node => _marks.GetValueOrDefault(node).AsOf(step));
        return Answers.Of([.. asks.Select(search.Answer)]);
    }
}
