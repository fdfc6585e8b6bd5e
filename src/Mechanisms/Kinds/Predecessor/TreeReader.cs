using ContinualDp.Releases;

namespace ContinualDp.Predecessor;

/// <summary>Routes asks about one step, or those before it, to the nodes. It remembers a bounded number of their reports and of its answers.</summary>
internal sealed class TreeReader(PredecessorKind kind, NodeRule rule, ITree tree, long last)
{
    private const int MostRemembered = 4096;

    private readonly Dictionary<ulong, NodeReport> _reports = [];
    private readonly Dictionary<Ask, Answer> _answers = [];

    public long Step => last;

    public async ValueTask<Answers> AnswerAsync(IReadOnlyList<Ask> asks, long step)
    {
        var answers = new Answer[asks.Count];
        foreach (var (index, ask) in asks.Index())
        {
            if (step != last || !_answers.TryGetValue(ask, out answers[index]))
            {
                answers[index] = await new MarkSearch(kind, rule, step, node => MarkOfAsync(node, step)).AnswerAsync(ask);
                if (step == last)
                {
                    Remember(_answers, ask, answers[index]);
                }
            }
        }

        return Answers.Of(answers);
    }

    private static void Remember<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, TValue value)
        where TKey : notnull
    {
        if (known.Count >= MostRemembered)
        {
            known.Clear();
        }

        known[key] = value;
    }

    private async ValueTask<NodeMark> MarkOfAsync(ulong node, long step) => rule.IsTested(node) ? (await ReportOfAsync(node)).Mark.AsOf(step) : default;

    private async ValueTask<NodeReport> ReportOfAsync(ulong node)
    {
        if (!_reports.TryGetValue(node, out var report))
        {
            var parent = node == TreeShape.Root ? new NodeReport(default, last, last) : await ReportOfAsync(node / 2);
            report = await tree.AskAsync(node, last, node % 2 == 0 ? parent.LeftKnown : parent.RightKnown);
            Remember(_reports, node, report);
        }

        return report;
    }
}
