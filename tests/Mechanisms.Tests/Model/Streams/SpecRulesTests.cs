namespace ContinualDp.Mechanisms.Tests.Streams;

public sealed class SpecRulesTests
{
    private static readonly Schedule Hours = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromHours(1) };
    private static readonly Schedule Months = new() { Start = DateTimeOffset.UnixEpoch, Calendar = CalendarUnit.Month };
    private static readonly CounterSpec Counter = new() { Privacy = new(1m), Schedule = Hours };
    private static readonly HistogramSpec Histogram = new() { Privacy = new(1m), Schedule = Hours, Categories = ["a", "b"] };
    private static readonly AlertsSpec Alerts = new() { Privacy = new(1m), Schedule = Hours, Categories = ["a"], Threshold = 9 };
    private static readonly RangesSpec Ranges = new() { Privacy = new(1m), Schedule = Hours, Universe = new(0, 9) };

    public static TheoryData<string, StreamSpec> Unworkable => new()
    {
        { "Window", Counter with { Window = StepSpan.Parse("90m") } },
        { "Window", Counter with { Window = StepSpan.Month } },
        { "Window", Counter with { Window = StepSpan.Day, Schedule = Schedule.Manual() } },
        { "Window", Counter with { Window = StepSpan.Parse("31d"), Schedule = Months } },
        { "Window", Histogram with { Window = StepSpan.Steps(1L << 32) } },
        { "Window", Ranges with { Window = StepSpan.Day } },
        { "Reset", Ranges with { Reset = StepSpan.Day } },
        { "Reset", Counter with { Window = StepSpan.Day, Reset = StepSpan.Day } },
        { "Reset", Counter with { Reset = StepSpan.Week, Schedule = Months } },
        { "Period", Counter with { Period = StepSpan.Parse("30m"), MaxEventsPerUser = 1 } },
        { "MaxEventsPerUser", Counter with { Period = StepSpan.Day } },
        { "MaxEventsPerUser", Histogram with { MaxEventsPerCategory = 1 } },
        { "MaxEventsPerCategory", Histogram with { MaxEventsPerUser = 2, MaxEventsPerCategory = 3 } },
        { "MaxEventsPerCategory", Histogram with { MaxEventsPerUser = 2, MaxEventsPerCategory = 0 } },
        { "MaxEventsPerCategory", Counter with { MaxEventsPerUser = 2, MaxEventsPerCategory = 1 } },
        { "Count", Alerts with { Count = Counted.Users } },
        { "MaxAmount", Counter with { Count = Counted.Users, MaxAmount = 5 } },
        { "Method", Counter with { Window = StepSpan.Day, Method = Method.Paper } },
        { "Method", Alerts with { Window = StepSpan.Day, Method = Method.Independent } },
        { "Method", Alerts with { Method = Method.Direct } },
        { "Zone", Counter with { Schedule = Months with { Zone = "EST" } } },
        { "Zone", Counter with { Schedule = Months with { Zone = "+15:00" } } },
        { "StepLength", Counter with { Schedule = Hours with { Calendar = CalendarUnit.Day } } },
        { "Horizon", Counter with { Schedule = Months with { Horizon = 100_000 } } },
    };

    [Theory]
    [MemberData(nameof(Unworkable), DisableDiscoveryEnumeration = true)]
    public void What_cannot_work_is_refused_with_the_property_to_change(string property, StreamSpec spec)
    {
        var error = Assert.Throws<ContinualDpException>(spec.Plan);

        Assert.Equal((ErrorReason.InvalidInput, property), (error.Reason, error.Property));
    }

    [Fact]
    public void A_day_needs_a_start_to_run_but_not_to_plan()
    {
        var spec = Counter with { Reset = StepSpan.Day, Schedule = Hours with { Start = null } };

        Assert.Equal(Method.Tree, spec.Plan().Method);
        Assert.Equal("Start", Assert.Throws<ContinualDpException>(() => LocalStream.Create(spec)).Property);
    }

    [Fact]
    public void A_count_of_users_refuses_an_event_without_one()
    {
        using var stream = LocalStream.Create(Counter with { Count = Counted.Users });

        Assert.Equal(ErrorReason.InvalidInput, Assert.Throws<ContinualDpException>(() => stream.Add(default)).Reason);
    }
}
