using ContinualDp.Accounting;
using ContinualDp.Bounds;
using ContinualDp.Noise;
using ContinualDp.Scheduling;
using ContinualDp.Streams;

namespace ContinualDp.Counting;

/// <summary>A stream's private figures: from the start, over a window, or since a reset. Every kind with windows counts through this.</summary>
/// <remarks>
/// <para>
/// From the start, the figures are those of a <see cref="CountingPlan"/>. With a reset, that plan runs afresh in each cycle with
/// noise of its own. A change lies in one cycle, so the cycles cost one budget together, as the segments of a chain do.
/// </para>
/// <para>
/// A window is the difference of two values of one endless running sum, which is post-processing. That sum's own error grows
/// without limit, but all its draws before the window cancel or die away, so a window's error does not.
/// </para>
/// <para>Where users are counted, the changes of a unit are those of its stays; see <see cref="StayChanges"/>.</para>
/// </remarks>
/// <param name="plan">The stored noise.</param>
/// <param name="resets">The stream's resets.</param>
internal sealed class Tally(CountingPlan plan, Cycles? resets)
{
    private readonly Cycles? _cycles = plan.Window is not null ? null : plan.RestartEvery is { } steps ? Cycles.Every(steps) : resets;

    public Tally(CountingPlan plan, StreamKind kind)
        : this(plan, kind.Coverage.Reset)
    {
    }

    /// <summary>Why a method of counting does not fit a stream; null where it does.</summary>
    public static string? Obstacle(Method method, StreamKind kind) => method switch
    {
        Method.Factorized when kind.Allowance.Delta == 0 => "needs a delta above 0",
        Method.Paper when kind.Summed.Window is not null => "has no windows",
        _ => null,
    };

    /// <summary>Refuses a window whose steps would not fit in memory.</summary>
    public static void RequireRoom(StreamKind kind, long columns)
    {
        if ((Int128?)kind.Summed.Window * columns > Limits.ValuesAtOnce)
        {
            throw ContinualDpException.Invalid(
                $"A window's steps times its {Limits.Text(columns)} sums must be at most {Limits.Text(Limits.ValuesAtOnce)}. Use longer steps.", nameof(StreamSpec.Window));
        }
    }

    /// <summary>Of <c>tree</c> and <c>factorized</c>, the one with the smaller bound for a stream of so many columns.</summary>
    public static CountingPlan Best(StreamKind kind, Contribution contribution, int columns) =>
        ((Method[])[Method.Tree, Method.Factorized]).Where(method => Obstacle(method, kind) is null)
            .Select(method => Calibrate(method, kind, kind.Allowance, contribution))
            .MinBy(plan => new Tally(plan, kind).Predict(kind, columns).Bound)!;

    public static CountingPlan Calibrate(Method method, StreamKind kind, Allowance allowance, Contribution contribution)
    {
        if (kind.CountsUsers)
        {
            var plans = StayChanges.Ways(kind, contribution).Select(way => way.RestartEvery is { } steps
                ? CountingPlan.Calibrate(method, steps, allowance, way.Contribution) with { RestartEvery = steps }
                : ForSums(method, kind, allowance, way.Contribution));
            return plans.MinBy(plan => new Tally(plan, kind).Predict(kind, 1).StandardError)!;
        }

        return ForSums(method, kind, allowance, contribution);
    }

    public NoisyFigures Start(NoiseSource source, int columns) => (plan.Window, _cycles) switch
    {
        ({ } window, _) => new WindowTotals(new NoisyTotals(plan, source, columns), window, columns),
        (_, { } cycles) => new RestartingTotals(plan, source, columns, cycles, carriesOver: plan.RestartEvery is not null),
        _ => new NoisyTotals(plan, source, columns),
    };

    /// <summary>The error of each column at a step.</summary>
    public NoiseSum Error(long step)
    {
        if (plan.Window is not { } window)
        {
            return plan.Error(_cycles is null ? step : step - _cycles.FirstOf(step) + 1);
        }

        var error = new NoiseSum();
        plan.Segments[0].DescribeWindow(Math.Max(0, step - window), step, error);
        return error;
    }

    public Prediction Predict(StreamKind kind, int columns) => Predict(kind.PlannedSteps, kind.Failure / columns);

    public Prediction Predict(long steps, FailureShare failure)
    {
        if (_cycles is { } cycles)
        {
            // A plan may know no dates, so it takes the longest cycle, and the last step's chance of failure.
            var longest = Math.Min(steps, cycles.Longest);
            return new Prediction(plan.LargestBound(longest, _ => failure.At(steps)), Planner.MeanError(longest, plan.Error));
        }

        var bound = plan.Window is { } window ? LargestOfWindows(window, steps, failure) : plan.LargestBound(steps, failure.At);
        return new Prediction(bound, Planner.MeanError(steps, Error));
    }

    private static CountingPlan ForSums(Method method, StreamKind kind, Allowance allowance, Contribution contribution)
    {
        var (coverage, steps) = (kind.Summed, kind.Horizon ?? long.MaxValue);
        if (coverage.Window is { } window ? window >= steps : coverage.IsFromStart)
        {
            return CountingPlan.Calibrate(method, kind.Horizon, allowance, contribution);
        }

        if (coverage.Reset is { } reset && (reset.Longest > 1 || method == Method.Paper))
        {
            return CountingPlan.Calibrate(method, Math.Min(reset.Longest, steps), allowance, contribution);
        }

        Segment endless = method == Method.Tree
            ? BalancedTreeSegment.ForWindow(coverage.Longest!.Value, allowance, contribution.L1)
            : FactorizedSegment.ForWindow(coverage.Longest!.Value, allowance, contribution);
        return new CountingPlan([endless]) { Window = coverage.Longest };
    }

    // Once the first window is full the error repeats with the trees, while the chance of failure can only fall.
    private long LargestOfWindows(long window, long steps, FailureShare failure)
    {
        var segment = plan.Segments[0];
        var repeat = Math.Min(steps, (segment as BalancedTreeSegment)?.TopSize ?? 1);
        Stretch[] stretches = [new(0, Math.Min(window, steps), segment.Radix), new(steps - repeat, repeat, segment.Radix)];
        return NoiseSum.Whole(stretches.Max(stretch => Peak.Within(stretch, step => Error(step).Reach(failure.At(step)))));
    }
}
