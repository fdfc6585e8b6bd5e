using ContinualDp.Checks;

namespace ContinualDp;

/// <summary>Who closes a stream's steps. It is never the arrival of an event.</summary>
public enum StepClock
{
    /// <summary>The stream's owner, by advancing it.</summary>
    Manual,

    /// <summary>The wall clock.</summary>
    Wall,
}

/// <summary>A stream's steps. With times, step i covers [Start + (i-1) StepLength, Start + i StepLength).</summary>
public sealed record Schedule
{
    private static readonly TimeSpan ShortestWallStep = TimeSpan.FromMilliseconds(100);

    /// <summary>Who closes the steps.</summary>
    public StepClock Clock { get; init; }

    /// <summary>The length of a step. Without one, steps have numbers and no times.</summary>
    public TimeSpan? StepLength { get; init; }

    /// <summary>When step 1 begins. On the wall clock it defaults to the time of creation, rounded down to a whole step.</summary>
    public DateTimeOffset? Start { get; init; }

    /// <summary>The number of steps, up to 2^32. Knowing it gives less noise; without it the stream is open-ended.</summary>
    public long? Horizon { get; init; }

    /// <summary>How long after its end a wall-clock step waits for events that are on their way, and so how far clocks may differ. At least 0.5 s; 2 s by default.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>The last step that can be published: the horizon, or else the limit on steps or the end of the year 9999.</summary>
    internal long LastStep => Horizon ?? Math.Min(Limits.Horizon, StepsThatFit);

    private long StepsThatFit => Start is { } start && StepLength is { } length ? (DateTimeOffset.MaxValue - start).Ticks / length.Ticks : long.MaxValue;

    /// <summary>Steps that the wall clock closes.</summary>
    public static Schedule Every(TimeSpan stepLength) => new() { Clock = StepClock.Wall, StepLength = stepLength };

    /// <summary>Steps that the owner closes.</summary>
    public static Schedule Manual(long? horizon = null) => new() { Horizon = horizon };

    /// <summary>The step that covers a time; 0 or less before the start.</summary>
    internal long StepAt(DateTimeOffset time)
    {
        var (steps, rest) = Math.DivRem((time - Start!.Value).Ticks, StepLength!.Value.Ticks);
        return rest < 0 ? steps : steps + 1;
    }

    /// <summary>The step that a writer stamps an event of this time with.</summary>
    internal long StampAt(DateTimeOffset time, bool isPresent)
    {
        if (Start is null)
        {
            throw ContinualDpException.Invalid("The event has a time, but the stream's schedule has no start.", nameof(Start));
        }

        return Math.Max(1, StepAt(time)) is var step && step <= LastStep
            ? step
            : throw new ContinualDpException(isPresent ? ErrorReason.Finished : ErrorReason.InvalidInput, "The event falls after the stream's last step.");
    }

    internal DateTimeOffset? EndOf(long step) => Start is { } start && StepLength is { } length ? start.ToUniversalTime().AddTicks(step * length.Ticks) : null;

    /// <summary>The last step that the wall clock has closed by now.</summary>
    internal long DueAt(DateTimeOffset now) => Clock == StepClock.Wall ? Math.Clamp(StepAt(now - Grace) - 1, 0, LastStep) : 0;

    /// <summary>Gives a wall-clock schedule its default start.</summary>
    internal Schedule StartedAt(DateTimeOffset now) => Clock == StepClock.Wall && Start is null
        ? this with { Start = new DateTimeOffset(now.UtcTicks - now.UtcTicks % StepLength!.Value.Ticks, TimeSpan.Zero) }
        : this;

    internal void Validate()
    {
        Names.RequireDefined(Clock, nameof(Clock));
        Limits.Require(Horizon, 1, Limits.Horizon, "The number of steps", nameof(Horizon));
        if (StepLength <= TimeSpan.Zero)
        {
            throw ContinualDpException.Invalid("The length of a step must be more than zero.", nameof(StepLength));
        }

        if (StepLength is null && (Clock == StepClock.Wall || Start is not null))
        {
            throw ContinualDpException.Invalid("A schedule with a start or on the wall clock needs the length of a step.", nameof(StepLength));
        }

        if (Clock == StepClock.Wall && StepLength < ShortestWallStep)
        {
            throw ContinualDpException.Invalid("A wall-clock step must last at least 100 ms.", nameof(StepLength));
        }

        if (Grace < TimeSpan.FromSeconds(0.5) || Grace > TimeSpan.FromDays(1))
        {
            throw ContinualDpException.Invalid("The grace period must be from 0.5 s to one day.", nameof(Grace));
        }

        if ((Horizon ?? 1) > StepsThatFit)
        {
            throw ContinualDpException.Invalid("The steps must end before the end of the year 9999.", nameof(Horizon));
        }
    }
}
