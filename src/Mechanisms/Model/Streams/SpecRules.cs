using ContinualDp.Checks;

namespace ContinualDp.Streams;

/// <summary>Checks what every spec has, and refuses combinations that cannot work.</summary>
internal static class SpecRules
{
    public static void Require(StreamSpec spec, string kind, Powers powers)
    {
        if (spec.Privacy is null || spec.Schedule is null)
        {
            throw ContinualDpException.Invalid("A spec needs a privacy budget and a schedule.");
        }

        Refuse(spec.Confidence is not (>= 0.5 and <= 0.999999999), "Confidence must be from 0.5 to 0.999999999.", nameof(spec.Confidence));
        spec.Schedule.Validate();
        Names.RequireDefined(spec.Method, nameof(spec.Method));
        Names.RequireDefined(spec.Count, nameof(spec.Count));
        Limits.Require(spec.Expect, 1, long.MaxValue, "The guess", nameof(spec.Expect));
        Limits.Require(spec.Shards, 1, Limits.Shards, "The number of shards", nameof(spec.Shards));
        if (spec.Budget is not null)
        {
            Limits.RequireName(spec.Budget, "A budget's name", nameof(spec.Budget));
        }

        RequirePowers(spec, kind, powers);
        RequireCaps(spec);
    }

    public static long? CapOf(StreamSpec spec) => spec.MaxEventsPerUser ?? (spec.Count == Counted.Users ? 1 : null);

    private static void RequirePowers(StreamSpec spec, string kind, Powers powers)
    {
        var lacksWindows = !powers.HasFlag(Powers.Windows);
        Refuse(lacksWindows && spec.Window is not null, $"The kind {kind} has no windows.", nameof(spec.Window));
        Refuse(lacksWindows && spec.Reset is not null, $"The kind {kind} has no resets.", nameof(spec.Reset));
        var capsEachInVain = !powers.HasFlag(Powers.CapEach) && spec.MaxEventsPerCategory is not null;
        Refuse(capsEachInVain, $"The kind {kind} has no cap for each category.", nameof(spec.MaxEventsPerCategory));
        Refuse(!powers.HasFlag(Powers.CountUsers) && spec.Count == Counted.Users, $"The kind {kind} cannot count users.", nameof(spec.Count));
    }

    private static void RequireCaps(StreamSpec spec)
    {
        const string Cap = nameof(spec.MaxEventsPerUser);
        var cap = CapOf(spec);
        Limits.Require(cap, 1, Limits.Sensitivity, "The cap on events per user", Cap);
        Refuse(cap is null && spec.Period is not null, "A period protects users, and so needs a cap on each user's events in one period.", Cap);
        Refuse(cap is null && spec.MaxEventsPerCategory is not null, "A cap for each category is a part of the cap on events per user, which is missing.", Cap);
        Limits.Require(spec.MaxEventsPerCategory, 1, cap ?? 1, "The cap for each category", nameof(spec.MaxEventsPerCategory));
    }

    private static void Refuse(bool isWrong, string cause, string property)
    {
        if (isWrong)
        {
            throw ContinualDpException.Invalid(cause, property);
        }
    }
}
