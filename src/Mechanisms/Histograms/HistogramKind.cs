using ContinualDp.Accounting;
using ContinualDp.Events;
using ContinualDp.Specs;

namespace ContinualDp.Histograms;

internal sealed class HistogramKind : SumsKind
{
    private readonly CategoryEncoder _encoder;

    public HistogramKind(HistogramSpec spec)
        : base(spec, spec.MaxAmount)
    {
        _encoder = new CategoryEncoder(spec, keepsOther: true);
        Contribution = Contribution.WithinLimit(_encoder.ColumnsPerEvent, spec.MaxAmount ?? 1, EventsPerUnit);
        Series = [.. _encoder.Categories.Names, Categories.Other];
    }

    public override string Name => "histogram";

    public override IReadOnlyList<string> Series { get; }

    public override void Encode(in RawEvent raw, List<Change> changes) => _encoder.Encode(raw, Amount(raw), changes);
}
