using ContinualDp.Accounting;
using ContinualDp.Binary;
using ContinualDp.Counting;
using ContinualDp.Events;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Sums;

[StoredAs("sums")]
internal sealed record RunningSumsCalibration(CountingPlan Plan) : Calibration
{
    public static IEnumerable<Candidate> Candidates(StreamKind kind, Contribution contribution)
    {
        foreach (var method in (Method[])[Method.Paper, Method.Tree, Method.Factorized])
        {
            yield return method == Method.Factorized && kind.Allowance.Delta == 0
                ? Candidate.Unfit(method, "needs a delta above 0")
                : Candidate.Of(
                    method,
                    () => new RunningSumsCalibration(CountingPlan.Calibrate(method, kind.Horizon, kind.Allowance, contribution)),
                    calibration => calibration.Predict(kind));
        }
    }

    public Prediction Predict(StreamKind kind) => Plan.Predict(kind, kind.Series.Count);

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new RunningSums(kind, Plan, host);
}

/// <summary>Publishes each column's running sum. The privacy arguments are with <see cref="CountingPlan"/> and its segments.</summary>
internal sealed class RunningSums(StreamKind kind, CountingPlan plan, MechanismHost host) : StepwiseMechanism
{
    private readonly NoisyTotals _totals = new(plan, host.Noise, kind.Series.Count);

    public static ExactStatistic Exact(int columns)
    {
        var totals = new Int128[columns];
        return changes =>
        {
            foreach (var (column, amount) in changes)
            {
                totals[column] += amount;
            }

            return Array.ConvertAll(totals, total => (long?)long.CreateSaturating(total));
        };
    }

    public override Answers Close(long step, ReadOnlySpan<Change> changes)
    {
        _totals.Add(changes);
        var error = plan.Error(step);
        return Answers.Of(_totals.Advance(), error.Bound((kind.Failure / kind.Series.Count).At(step)), error.StandardError);
    }

    public override void Save(ByteWriter writer) => _totals.Save(writer);

    public override void Load(ByteReader reader) => _totals.Load(reader);
}
