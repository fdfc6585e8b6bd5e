using ContinualDp.Checks;
using ContinualDp.Client.Terminals;
using ContinualDp.Scheduling;

namespace ContinualDp.Client.Output;

/// <summary>A schedule in words, such as "24 steps of 1h".</summary>
internal static class ScheduleText
{
    public static string Of(Schedule schedule) =>
        (schedule.Horizon is { } horizon ? Words.Count(horizon, "step") : "open-ended steps")
        + (schedule.StepLength is { } length ? $" of {Durations.Format(length)}" : "")
        + (schedule.Calendar is { } unit ? $" of a {unit.Name()}" : "")
        + (schedule.Zone is { } zone ? $" in {zone}" : "")
        + (schedule.Start is null ? "" : $" from {Words.Time(schedule.Start)}");
}
