using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Streams;

namespace ContinualDp.Client.Events;

/// <summary>The statistic without noise, worked out from the owner's own events and never asked of a grain.</summary>
internal sealed class Truth
{
    private readonly StepFolder _folder;
    private readonly ExactStatistic _statistic;

    public Truth(StreamKind kind)
    {
        var values = new SortedCounts();
        (_folder, _statistic) = (new StepFolder(kind.Rule, new HashTable(), values), kind.CreateExact(values));
    }

    /// <summary>Each series' true value after the next step.</summary>
    public long?[] After(StepEvents step) => _statistic(_folder.Fold([step]));
}
