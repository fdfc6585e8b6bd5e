using ContinualDp.Client.Events;
using ContinualDp.Client.Specs;
using ContinualDp.Events;
using ContinualDp.Streams;

namespace ContinualDp.Client.Output;

/// <summary>Works out the exact figures with caps and without, and how far apart they are. Not private.</summary>
/// <remarks>
/// The bounds of alerts and searches are in events, not in the unit of their values. So their loss is that of the counts
/// behind them, or else the number of cut events that a figure covers.
/// </remarks>
internal sealed class CapLoss
{
    private readonly StreamKind _kind;
    private readonly Truth _capped;
    private readonly Truth _uncapped;
    private readonly (Truth Capped, Truth Uncapped)? _behind;
    private readonly int[] _counts;
    private readonly Queue<(long Step, long CutSoFar)> _coveredCuts = [];
    private readonly MeanSquare _loss = new();
    private readonly MeanSquare _noise = new();
    private long _cutBeforeCovered;
    private long _step;

    public CapLoss(StreamKind kind)
    {
        var entry = Kinds.Of(kind);
        (_kind, Cuts) = (kind, new Cuts(kind.Rule));
        (_capped, _uncapped) = (new Truth(kind, Cuts.Cut), Truth.Uncapped(kind));
        _behind = entry.CountsBehind?.Invoke(kind.Spec).CreateKind() is { } counts ? (new Truth(counts), Truth.Uncapped(counts)) : null;
        _counts = [.. Enumerable.Range(0, kind.Series.Count)
            .Where(index => _behind is not null || entry.ReadingOf(kind.Series[index]) == Reading.Count)];
    }

    public Cuts Cuts { get; }

    /// <summary>The root mean square of what the figures lost.</summary>
    public double Loss => _loss.Root;

    /// <summary>The root mean square of the releases' standard errors, or of their bounds where they have none.</summary>
    public double Noise => _noise.Root;

    /// <summary>Takes the next step. It must be called for every step, empty ones too.</summary>
    public (long?[] Capped, long?[] Uncapped) After(StepEvents events)
    {
        var cutBefore = Cuts.CutEvents;
        Cuts.Meet(events);
        var (capped, uncapped) = (_capped.After(events), _uncapped.After(events));
        var (kept, all) = _behind is { } behind ? (behind.Capped.After(events), behind.Uncapped.After(events)) : (capped, uncapped);
        foreach (var index in _counts)
        {
            _loss.Add((double)(all[index] ?? 0) - (kept[index] ?? 0));
        }

        if (_counts.Length == 0)
        {
            _loss.Add(CutAndCovered(++_step, hasCuts: Cuts.CutEvents > cutBefore));
        }

        return (capped, uncapped);
    }

    public void AddNoiseOf(Release release)
    {
        foreach (var index in _counts.Length > 0 ? _counts : Enumerable.Range(0, release.Answers.Count))
        {
            if ((release.Answers[index].StandardError ?? release.Answers[index].Bound) is { } error)
            {
                _noise.Add(error);
            }
        }
    }

    private long CutAndCovered(long step, bool hasCuts)
    {
        if (hasCuts && !_kind.Coverage.IsFromStart)
        {
            _coveredCuts.Enqueue((step, Cuts.CutEvents));
        }

        while (_coveredCuts.TryPeek(out var oldest) && oldest.Step < _kind.Coverage.FirstOf(step))
        {
            _cutBeforeCovered = _coveredCuts.Dequeue().CutSoFar;
        }

        return Cuts.CutEvents - _cutBeforeCovered;
    }

    private sealed class MeanSquare
    {
        private double _sum;
        private long _count;

        public double Root => Math.Sqrt(_sum / Math.Max(1, _count));

        public void Add(double value) => (_sum, _count) = (_sum + value * value, _count + 1);
    }
}
