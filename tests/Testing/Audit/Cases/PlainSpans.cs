namespace ContinualDp.Testing.Audit;

/// <summary>A spec's windows, resets and periods, written from the promises.</summary>
/// <remarks>Days come from the system's zones, not the product's.</remarks>
internal sealed class PlainSpans(StreamSpec spec)
{
    private readonly TimeZoneInfo _zone = spec.Schedule.Zone is { } name ? TimeZoneInfo.FindSystemTimeZoneById(name) : TimeZoneInfo.Utc;

    // A window of one step is a reset at each.
    private StepSpan Reset => spec.Window is { StepCount: 1 } ? spec.Window : spec.Reset;

    public bool HasResets => Reset is not null;

    /// <summary>Whether events leave a figure one step at a time.</summary>
    public bool Slides => spec.Window is not null && !HasResets;

    /// <summary>The first step that the figure of a step covers.</summary>
    public long FirstCovered(long step) => Slides ? Math.Max(1, step - spec.Window.StepCount.Value + 1) : FirstOf(Reset, step);

    public long LastBeforeReset(long step) => LastOf(Reset, step);

    /// <summary>1 where caps last for life.</summary>
    public long FirstOfPeriod(long step) => FirstOf(spec.Period, step);

    public long LastOfPeriod(long step) => LastOf(spec.Period, step);

    private long FirstOf(StepSpan span, long step) => span switch
    {
        null => 1,
        { StepCount: { } length } => (step - 1) / length * length + 1,
        _ => step > 1 && DayOf(span, step - 1) == DayOf(span, step) ? FirstOf(span, step - 1) : step,
    };

    private long LastOf(StepSpan span, long step) => span.StepCount is { } length
        ? FirstOf(span, step) + length - 1
        : DayOf(span, step + 1) == DayOf(span, step) ? LastOf(span, step + 1) : step;

    private DateTime DayOf(StepSpan span, long step) => span == StepSpan.Day
        ? TimeZoneInfo.ConvertTime(spec.Schedule.Start.Value + (step - 1) * spec.Schedule.StepLength.Value, _zone).Date
        : throw new NotSupportedException("The audit's spans are days or numbers of steps.");
}
