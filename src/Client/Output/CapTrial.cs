using ContinualDp.Client.Events;
using ContinualDp.Events;

namespace ContinualDp.Client.Output;

/// <summary>What one cap on each user's events would lose of a sample, and the noise that it would need.</summary>
internal sealed record CapTrial(StreamSpec Spec, Cuts Cuts, double Loss, double Noise)
{
    private static readonly long[] RoundDigits = [1, 2, 3, 5];

    public long Cap => Spec.MaxEventsPerUser!.Value;

    public double Total => double.Hypot(Loss, Noise);

    /// <summary>Tries round caps from 1 up, until no larger one can be better.</summary>
    public static List<CapTrial> OfRoundCaps(StreamSpec spec, Func<long, StepEvents> eventsOf, CancellationToken token)
    {
        List<CapTrial> trials = [];
        for (var power = 1L; ; power *= 10)
        {
            foreach (var digit in RoundDigits)
            {
                var trial = Of(spec, digit * power, eventsOf, token);
                trials.Add(trial);
                if (trial.Cap > trial.Cuts.Events || trial.Cuts.CutEvents == 0 || trial.Noise > trials.Min(other => other.Total))
                {
                    return trials;
                }
            }
        }
    }

    public static CapTrial Of(StreamSpec spec, long cap, Func<long, StepEvents> eventsOf, CancellationToken token)
    {
        spec = spec with { MaxEventsPerUser = cap, MaxEventsPerCategory = spec.MaxEventsPerCategory > cap ? cap : spec.MaxEventsPerCategory };
        var loss = new CapLoss(spec.CreateKind());
        for (var step = 1L; step <= spec.Schedule.Horizon; step++)
        {
            token.ThrowIfCancellationRequested();
            loss.After(eventsOf(step));
        }

        var plan = spec.Plan();
        var forecast = plan.Methods.First(method => method.Method == plan.Method);
        return new CapTrial(spec, loss.Cuts, loss.Loss, forecast.StandardError ?? forecast.Bound!.Value);
    }
}
