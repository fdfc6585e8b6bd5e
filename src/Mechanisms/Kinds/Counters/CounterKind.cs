using ContinualDp.Accounting;
using ContinualDp.Counting;
using ContinualDp.Events;
using ContinualDp.Sums;

namespace ContinualDp.Counters;

internal sealed class CounterKind : SumsKind
{
    public CounterKind(CounterSpec spec)
        : base(spec, spec.MaxAmount)
    {
        Contribution = Contribution.WithinLimit(1, spec.MaxAmount ?? 1, EventsPerUnit);
        Tally.RequireRoom(this, 1);
    }

    public override string Name => "counter";

    public override bool HasAmounts => ((CounterSpec)Spec).MaxAmount is not null;

    public override IReadOnlyList<string> Series { get; } = ["count"];

    public override void Encode(in RawEvent raw, List<Change> changes) => changes.Add(new Change(0, Amount(raw)));
}
