using ContinualDp.Events;
using ContinualDp.Histograms;
using ContinualDp.Streams;

namespace ContinualDp;

/// <summary>A spec whose events fall into declared categories.</summary>
public abstract record CategorySpec : StreamSpec<CategoryEvent>
{
    private protected CategorySpec()
    {
    }

    /// <summary>Up to 100,000 names, matched without regard to case, outer spaces or Unicode form. Never take them from the data.</summary>
    public required IReadOnlyList<string> Categories { get; init; }

    /// <summary>How many categories of one event count. Noise grows with it.</summary>
    public int MaxCategoriesPerEvent { get; init; } = 1;

    internal override RawEvent Read(CategoryEvent item) => item.Raw;
}

/// <summary>A running count or sum for each category, and for <c>(other)</c>.</summary>
public sealed record HistogramSpec : CategorySpec
{
    /// <summary>Lets events carry amounts, which are clamped to plus or minus this. Noise grows in proportion.</summary>
    public long? MaxAmount { get; init; }

    internal override StreamKind CreateKind() => new HistogramKind(this);
}
