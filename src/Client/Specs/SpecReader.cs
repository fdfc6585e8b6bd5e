using System.Globalization;
using ContinualDp.Client.CommandLine;
using ContinualDp.Client.Errors;
using ContinualDp.Client.Values;
using static ContinualDp.Client.Specs.SpecFlags;

namespace ContinualDp.Client.Specs;

/// <summary>Turns flags into a spec. The spec's own rules are checked where it is used.</summary>
internal static class SpecReader
{
    public static StreamSpec Read(KindEntry kind, Arguments given, Schedule schedule)
    {
        Kinds.RequireOwn(kind, given, OfKinds.Flags);
        var spec = kind.Create(given, ReadPrivacy(given.Required(Epsilon), given[Delta]));
        return spec with
        {
            Schedule = schedule,
            Confidence = given[Confidence] is not { } text ? spec.Confidence
                : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var chance) ? chance : double.NaN,
            Method = given.Choice<Method>(SpecFlags.Method) ?? spec.Method,
            MaxEventsPerUser = given.Whole(MaxEvents),
            Expect = given.Whole(Expect),
            Shards = (int)(given.Whole(Shards, 1, Limits.Shards) ?? spec.Shards),
            Budget = given[Budget],
        };
    }

    public static PrivacyBudget ReadPrivacy(string epsilon, string? delta) =>
        new(Exact(epsilon, PrivacyBudget.InvalidEpsilon), Exact(delta ?? "0", PrivacyBudget.InvalidDelta));

    /// <summary>The schedule as far as it is given. An end without a start is left to the caller.</summary>
    public static (Schedule Schedule, DateTimeOffset? End) ReadSpan(Arguments given)
    {
        if (given.Has(To))
        {
            given.Forbid([Steps], _ => $"and {To} both say where the stream ends. Keep one.");
            given.Required(Every);
        }

        var (start, end) = (ReadTime(given, From), ReadTime(given, To));
        var schedule = new Schedule
        {
            Clock = given.Choice<StepClock>(Clock) ?? StepClock.Manual,
            StepLength = given[Every] is { } length ? DurationText.Parse(length, Every.Name) : null,
            Start = start,
            Horizon = given.Whole(Steps),
        };
        if (end <= start)
        {
            throw new InputException($"The span is empty: {To} must be later than {From}.");
        }

        return (start is not null && end is { } time ? schedule with { Horizon = schedule.StepAt(time.AddTicks(-1)) } : schedule, end);
    }

    public static Schedule ReadSchedule(Arguments given) => ReadSpan(given) switch
    {
        ({ Start: null }, not null) => throw new InputException($"{To} needs {From}. Or give the number of steps with {Steps}."),
        var (schedule, _) => schedule,
    };

    public static DateTimeOffset? ReadTime(Arguments given, Flag flag) =>
        given[flag] is { } text ? TimeText.Parse(text, flag.Name, ColumnFlags.Read(given)) : null;

    // A decimal reads 1e-300 as 0, which must not pass for a delta of 0.
    private static decimal Exact(string text, Func<string, Exception> invalid) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && (number != 0 || !text.Split('e', 'E')[0].AsSpan().ContainsAnyInRange('1', '9'))
            ? number
            : throw invalid(text);
}
