using ContinualDp.Binary;
using ContinualDp.Bounds;
using ContinualDp.Events;
using ContinualDp.Noise;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Cardinality;

[StoredAs("every-step")]
internal sealed record EveryStepCalibration(NoiseLaw Law, long Bound, double StandardError) : Calibration
{
    public static EveryStepCalibration For(CardinalityKind kind)
    {
        var (allowance, steps, failure) = (kind.Allowance, kind.PlannedSteps, kind.Failure.At(1));
        EveryStepCalibration With(NoiseLaw law, NoiseSum error) => new(law, error.Bound(failure), error.StandardError);
        var scale = allowance.LaplaceScale(steps);
        var laplace = With(NoiseLaw.Laplace(scale), new NoiseSum().AddLaplace(scale));
        if (allowance.Delta == 0)
        {
            return laplace;
        }

        var sigma = allowance.GaussianScale(Math.Sqrt(steps));
        var gaussian = With(NoiseLaw.Gaussian(sigma), new NoiseSum().AddGaussian(sigma * sigma));
        return gaussian.Bound < laplace.Bound ? gaussian : laplace;
    }

    public override Mechanism Start(StreamKind kind, MechanismHost host) => new EveryStep(this, host.Noise);
}

/// <summary>The method <c>every-step</c>: the size plus fresh noise.</summary>
/// <remarks>A member moves each of the T sizes by at most 1: T in L1 and sqrt(T) in L2, to which the noise is calibrated.</remarks>
internal sealed class EveryStep(EveryStepCalibration calibration, NoiseSource noise) : StepwiseMechanism
{
    private long _size;

    public override Answers Close(long step, ReadOnlySpan<Change> changes)
    {
        _size += Change.Total(changes);
        var value = _size + noise.Draw(calibration.Law, new NoiseAddress(NoisePurpose.Estimate, 0, step));
        return Answers.Of([long.CreateSaturating(value)], calibration.Bound, calibration.StandardError);
    }

    public override void Save(ByteWriter writer) => writer.Number(_size);

    public override void Load(ByteReader reader) => _size = reader.Number();
}
