using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Streams;

namespace ContinualDp.Client.Events;

/// <summary>The statistic without noise, worked out from the owner's own events and never asked of a grain.</summary>
internal sealed class Truth
{
    private readonly StepFolder _folder;
    private readonly ExactStatistic _statistic;

    public Truth(StreamKind kind, Action<UInt128>? onCut = null)
        : this(kind, kind.Rule, onCut)
    {
    }

    private Truth(StreamKind kind, FoldRule rule, Action<UInt128>? onCut)
    {
        var values = new SortedCounts();
        (_folder, _statistic) = (new StepFolder(rule, new HashTable(), values) { OnCut = onCut }, kind.CreateExact(values));
    }

    /// <summary>The statistic as it would be if every event counted.</summary>
    public static Truth Uncapped(StreamKind kind) => new(kind, kind.Rule with { Cap = null, CapEach = null }, null);

    /// <summary>Each series' true value after the next step.</summary>
    public long?[] After(StepEvents step) => _statistic(_folder.Fold([step]));
}
