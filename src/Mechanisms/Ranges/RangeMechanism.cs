using ContinualDp.Noise;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Ranges;

/// <summary>Answers from the host's exact counts and noise drawn on demand, so it has no state. The argument is with <see cref="RangeCells"/>.</summary>
internal sealed class RangeMechanism : Mechanism
{
    private readonly RangesKind _kind;
    private readonly RangeCells _cells;
    private readonly MechanismHost _host;
    private readonly ulong[] _firstNodeOfLevel;

    public RangeMechanism(RangesKind kind, RangeCells cells, MechanismHost host)
    {
        (_kind, _cells, _host) = (kind, cells, host);
        _firstNodeOfLevel = new ulong[cells.Values.Levels];
        for (var level = 1; level < _firstNodeOfLevel.Length; level++)
        {
            _firstNodeOfLevel[level] = _firstNodeOfLevel[level - 1] + (ulong)cells.Values.NodesOn(level - 1);
        }
    }

    public override async ValueTask<Answers[]> CloseAsync(StepRun run)
    {
        var answers = new Answers[run.Steps.Length];
        for (var i = 0; i < answers.Length; i++)
        {
            answers[i] = _kind.Asks.Count == 0 ? Answers.Of() : await AnswerAsync(_kind.Asks, run.First + i);
        }

        return answers;
    }

    public override ValueTask<Answers> AskAsync(IReadOnlyList<Ask> asks, long step) => AnswerAsync(asks, step);

    private async ValueTask<Answers> AnswerAsync(IReadOnlyList<Ask> asks, long step)
    {
        var (times, failure) = (_cells.TimeCover(step), _kind.FailurePerRange.At(step));

        // A bisection's probes share most of their nodes.
        Dictionary<NodeRun, Int128> known = [];
        var counts = new RangeAsks(_kind.Universe, async (low, high) =>
        {
            var below = await _host.CountBelowAsync(step, [low, high + 1]);
            var values = _cells.Values.Cover(low, high + 1);
            Int128 count = below[1] - below[0];
            foreach (var run in values)
            {
                count += known.TryGetValue(run, out var noise) ? noise : known[run] = NoiseOf(run, times);
            }

            var error = RangeCells.Error(values, times);
            return new CountedRange(long.CreateSaturating(count), error.Bound(failure), error.StandardError);
        });
        var answers = new Answer[asks.Count];
        for (var i = 0; i < answers.Length; i++)
        {
            answers[i] = await counts.AnswerAsync(asks[i]);
        }

        return Answers.Of(answers);
    }

    private Int128 NoiseOf(NodeRun values, List<TimeRun> times)
    {
        Int128 sum = 0;
        foreach (var (nodes, scale) in times)
        {
            var first = new NoiseAddress(NoisePurpose.RangeCell, _firstNodeOfLevel[values.Level] + (ulong)values.First, nodes.First, nodes.Level);
            sum += nodes.Weight * _host.Noise.Sum(NoiseLaw.Laplace(scale), first, values.Count, nodes.Count);
        }

        return values.Weight * sum;
    }
}
