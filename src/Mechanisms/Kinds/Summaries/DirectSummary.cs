using ContinualDp.Binary;
using ContinualDp.Counting;
using ContinualDp.Events;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Summaries;

[StoredAs("direct")]
internal sealed record DirectCalibration(CountingPlan Plan) : Calibration
{
    public static DirectCalibration For(SummaryKind kind) => new(CountingPlan.Best(kind, kind.Contribution, kind.Categories.Count));

    public Prediction Predict(SummaryKind kind)
    {
        var bound = Plan.Predict(kind, kind.Categories.Count).Bound;
        return new Prediction(kind.Asks.LargestBound(bound, 0)) { Usual = bound };
    }

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new DirectSummary((SummaryKind)kind, Plan, host);
}

/// <summary>The method <c>direct</c>: the asks evaluated on a private histogram, which is post-processing. See <see cref="CountingPlan"/>.</summary>
internal sealed class DirectSummary(SummaryKind kind, CountingPlan plan, MechanismHost host) : StepwiseMechanism
{
    private readonly NoisyTotals _totals = new(plan, host.Noise, kind.Categories.Count);

    public override Answers Close(long step, ReadOnlySpan<Change> changes)
    {
        _totals.Add(changes);
        var error = plan.Error(step);
        return kind.Asks.Answer(_totals.Advance(), host.Queries, error.Bound((kind.Failure / kind.Categories.Count).At(step)), standardError: error.StandardError);
    }

    public override void Save(ByteWriter writer) => _totals.Save(writer);

    public override void Load(ByteReader reader) => _totals.Load(reader);
}
