using ContinualDp.Accounting;
using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Checks;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Releases;

namespace ContinualDp.Streams;

/// <summary>The seam between a kind and whatever runs it: a valid spec, how its events fold into a step, and its methods.</summary>
/// <remarks>
/// An event passes <see cref="Encode"/> at its writer and <see cref="Rule"/> in a shard. The merged changes of a step go to
/// the <see cref="Mechanism"/> that a <see cref="Candidates"/> entry calibrated. A kind is immutable and holds no data.
/// </remarks>
internal abstract class StreamKind
{
    /// <summary>The steps that predictions assume for an open-ended stream, and its default guess.</summary>
    private const long AssumedSize = 1_000_000;

    protected StreamKind(StreamSpec spec)
    {
        if (spec.Privacy is null || spec.Schedule is null)
        {
            throw ContinualDpException.Invalid("A spec needs a privacy budget and a schedule.");
        }

        if (spec.Confidence is not (>= 0.5 and <= 0.999999999))
        {
            throw ContinualDpException.Invalid("Confidence must be from 0.5 to 0.999999999.", nameof(spec.Confidence));
        }

        spec.Schedule.Validate();
        Names.RequireDefined(spec.Method, nameof(spec.Method));
        Limits.Require(spec.MaxEventsPerUser, 1, Limits.Sensitivity, "The cap on events per user", nameof(spec.MaxEventsPerUser));
        Limits.Require(spec.Expect, 1, long.MaxValue, "The guess", nameof(spec.Expect));
        Limits.Require(spec.Shards, 1, Limits.Shards, "The number of shards", nameof(spec.Shards));
        if (spec.Budget is not null)
        {
            Limits.RequireName(spec.Budget, "A budget's name", nameof(spec.Budget));
        }

        Spec = spec;
    }

    public StreamSpec Spec { get; }

    public abstract string Name { get; }

    /// <summary>The names of a release's values.</summary>
    public abstract IReadOnlyList<string> Series { get; }

    public virtual FoldRule Rule => RuleKeeping(KeptValues.None);

    /// <summary>Whether the budget covers all of a user's or member's events, not one event.</summary>
    public virtual bool ProtectsUsers => Spec.MaxEventsPerUser is not null;

    /// <summary>Whom the releases hide, in plain words.</summary>
    public virtual string Protected => Spec.MaxEventsPerUser is { } cap
        ? $"any one user, with all their events (only the first {Limits.Text(cap)} count)"
        : "any one event (a person with many events is less well hidden)";

    /// <summary>What a bound promises, in plain words.</summary>
    public virtual string BoundMeaning => "every value is within its bound of the true one";

    /// <summary>The most steps to close in one run.</summary>
    public virtual int LongestRun => Math.Clamp(100_000 / Math.Max(1, Series.Count), 1, 1024);

    public long? Horizon => Spec.Schedule.Horizon;

    public long PlannedSteps => Horizon ?? AssumedSize;

    public virtual long Expected => Spec.Expect ?? PlannedSteps;

    /// <summary>The size that a bound must stay under for answers to be of use, where the spec tells it better than <see cref="Expected"/>.</summary>
    public virtual (long Size, string Source)? Yardstick => null;

    public long EventsPerUnit => Spec.MaxEventsPerUser ?? 1;

    public Allowance Allowance => Allowance.Of(Spec.Privacy);

    public FailureShare Failure => new(1 - Spec.Confidence, Horizon);

    /// <summary>Adds one event's changes, within the spec's limits, or refuses the event.</summary>
    public abstract void Encode(in RawEvent raw, List<Change> changes);

    /// <summary>Every method of the kind, whether or not it fits the spec.</summary>
    public abstract IEnumerable<Candidate> Candidates();

    /// <summary>The statistic without noise, for the data's owner to compare with. No grain uses it.</summary>
    /// <param name="values">The table that the caller's <see cref="StepFolder"/> keeps up to date.</param>
    public abstract ExactStatistic CreateExact(SortedCounts values);

    /// <summary>The names of the values that answer a query; refuses asks that the stream cannot answer.</summary>
    public virtual IReadOnlyList<string> SeriesOf(IReadOnlyList<Ask> asks) =>
        throw AskParser.Refuse(string.Join(",", asks), $"cannot be answered: a {Name} stream has only its releases");

    /// <summary>Answers valid asks from a release alone; null where that takes the mechanism.</summary>
    public virtual Answers? AnswerFrom(Answers released, IReadOnlyList<Ask> asks) => null;

    /// <summary>Refuses to start where a query that the spec names is missing or plainly unfit.</summary>
    public virtual void RequireQueries(CustomQueries registered)
    {
    }

    public void RequireFewValues(long steps, string when)
    {
        if ((Int128)steps * Math.Max(1, Series.Count) > Limits.ValuesAtOnce)
        {
            throw ContinualDpException.Invalid(
                $"{Limits.Text(steps)} steps of {Limits.Text(Series.Count)} series are past the limit of {Limits.Text(Limits.ValuesAtOnce)} values {when}. Use longer steps or a shorter span.");
        }
    }

    public Release Release(long step, Answers answers, Schedule schedule, IReadOnlyList<string>? series = null) =>
        new(step, schedule.EndOf(step), series ?? Series, answers);

    protected FoldRule RuleKeeping(KeptValues values) =>
        new(Spec.MaxEventsPerUser is null ? SubjectKind.None : SubjectKind.User, Spec.MaxEventsPerUser, values);

    protected static void RequireAskCount(IReadOnlyList<Ask>? asks, int least)
    {
        Limits.Require(asks?.Count ?? -1, least, Limits.Asks, "The number of asks", "Asks");
        if (asks!.Contains(null))
        {
            throw ContinualDpException.Invalid("An ask is missing from the list.", "Asks");
        }
    }
}
