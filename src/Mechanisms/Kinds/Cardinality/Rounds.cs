using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Noise;
using ContinualDp.Releases;
using ContinualDp.Streams;
using ContinualDp.Thresholds;

namespace ContinualDp.Cardinality;

/// <summary>One round at one step.</summary>
/// <param name="EstimateScale">The noise of the estimate that opens the round.</param>
/// <param name="Test">The test that ends it.</param>
/// <param name="Threshold">How far the size must be from the estimate.</param>
/// <param name="Bound">The bound on the estimate while the round lasts.</param>
internal readonly record struct Round(double EstimateScale, SparseVector Test, long Threshold, long Bound);

/// <summary>Which rounds there are. Their noise must not depend on the step, and their epsilons must add up to at most the budget.</summary>
internal abstract record RoundSchedule : Calibration
{
    /// <summary>The round with this number, from 1; null when the rounds have run out.</summary>
    public abstract Round? At(long round, long step);

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new Rounds(this, host.Noise);

    public virtual Prediction Predict(CardinalityKind kind)
    {
        var steps = kind.PlannedSteps;
        if (kind.MostUpdates is not null)
        {
            return new Prediction(At(1, steps)!.Value.Bound);
        }

        // Noise can end a round before the size has moved by its whole threshold.
        var bound = At(RoundAfter(kind.Expected, steps, thresholdsPerRound: 0.25), steps)!.Value.Bound;
        var usual = At(RoundAfter(kind.Expected, steps, thresholdsPerRound: 1), steps)!.Value.Bound;
        return new Prediction(bound, Assumption: $"if there are at most {Limits.Text(kind.Expected)} updates") { Usual = usual };
    }

    // The round by which so many updates have been used up.
    private long RoundAfter(long expected, long steps, double thresholdsPerRound)
    {
        var round = 1L;
        for (double updates = 0; round < steps; round += 1 + round / 32)
        {
            if ((updates += thresholdsPerRound * (1 + round / 32) * At(round, steps)!.Value.Threshold) >= expected)
            {
                break;
            }
        }

        return Math.Min(round, steps);
    }
}

/// <summary>The paper's loop for a set's size: publish an estimate, and repeat it until a test finds that the size has moved.</summary>
/// <remarks>
/// Neighbours differ in one member, so in the size by at most 1 at each step. A round is one Laplace estimate, and one general
/// <see cref="SparseVector"/> test on the distance from that published estimate; both have sensitivity 1. Rounds compose, and the
/// schedule's shares add up to epsilon. Only a test ends a round or the stream: the true number of updates is never looked at.
/// </remarks>
internal sealed class Rounds(RoundSchedule schedule, NoiseSource noise) : StepwiseMechanism
{
    private long _size;
    private long _round;
    private long _estimate;

    public override Answers Close(long step, ReadOnlySpan<Change> changes)
    {
        _size += Change.Total(changes);
        var round = _round == 0 ? null : schedule.At(_round, step);
        if (_round == 0 || (round is { } open && open.Test.Fires(noise, new TestAddress(Round: _round), step, Int128.Abs((Int128)_estimate - _size) - open.Threshold)))
        {
            round = schedule.At(++_round, step);
            if (round is { } next)
            {
                _estimate = long.CreateSaturating(_size + noise.Draw(NoiseLaw.Laplace(next.EstimateScale), new NoiseAddress(NoisePurpose.Estimate, 0, _round)));
            }
        }

        return round is null ? Answers.Exhausted(_estimate) : Answers.Of([_estimate], round.Value.Bound);
    }

    public override void Save(ByteWriter writer) => writer.Numbers([_size, _round, _estimate]);

    public override void Load(ByteReader reader) => (_size, _round, _estimate) = (reader.Number(), reader.Number(), reader.Number());
}
