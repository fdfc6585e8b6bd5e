using ContinualDp.Histograms;
using ContinualDp.Streams;

namespace ContinualDp;

/// <summary>A running count or sum for each category, and for <c>(other)</c>.</summary>
public sealed record HistogramSpec : CategorySpec
{
    /// <summary>Lets events carry amounts, which are clamped to plus or minus this. Noise grows in proportion.</summary>
    public long? MaxAmount { get; init; }

    internal override StreamKind CreateKind() => new HistogramKind(this);
}
