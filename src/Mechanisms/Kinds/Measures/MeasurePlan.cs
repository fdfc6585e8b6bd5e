using ContinualDp.Accounting;
using ContinualDp.Binary;
using ContinualDp.Counting;
using ContinualDp.Streams;

namespace ContinualDp.Measures;

/// <summary>The two private tallies behind a measure. Every answer, and whether it is empty, is post-processing of them.</summary>
/// <remarks>
/// <para>
/// Neighbours differ in one value, or in N of one user's, at most M of them in one category. A value x adds x - LO to one sum of its
/// category and HI - x to another: exactly HI - LO in L1, and no more in L2 (Kulesza, Suresh and Wang, Mean estimation in the
/// add-remove model). For quantiles it adds 1 to one of 256 buckets and 1 to that bucket's group: 2 in L1, and the root of 2 in L2.
/// </para>
/// <para>
/// Each part is a <see cref="Tally"/> with addresses of its own. A part that no ask needs is left out. Where both are there, each has
/// half of epsilon and a share of delta that lets the two be interleaved. A stream that only counts has sums of width 1.
/// </para>
/// </remarks>
/// <param name="Sums">The noise of the two sums.</param>
/// <param name="Buckets">The noise of the buckets and their groups.</param>
/// <param name="Edges">The offset at which each bucket begins, and one past the last. Stored, since machines may differ in powers.</param>
[StoredAs("measure")]
internal sealed record MeasurePlan(CountingPlan? Sums, CountingPlan? Buckets, long[]? Edges) : Calibration
{
    public static MeasurePlan For(MeasureKind kind, Method method)
    {
        var allowance = kind is { HasSums: true, HasBuckets: true } ? kind.Allowance.Part(0.5, deltaShare: 0.5) : kind.Allowance;
        CountingPlan Calibrate(Contribution ofEvent) => Tally.Calibrate(
            allowance.Delta > 0 ? method : Method.Tree, kind, allowance, ofEvent with { Events = kind.EventsPerUnit, Each = kind.Spec.MaxEventsPerCategory });
        return new MeasurePlan(
            kind.HasSums || !kind.HasBuckets ? Calibrate(new Contribution(1, Totals.WidthOf(kind), 1) { Spread = Totals.Columns }) : null,
            kind.HasBuckets ? Calibrate(new Contribution(2, 1, 1)) : null,
            kind.HasBuckets ? Measures.Buckets.EdgesOf(kind) : null);
    }

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new MeasureMechanism((MeasureKind)kind, this, host.Noise);
}
