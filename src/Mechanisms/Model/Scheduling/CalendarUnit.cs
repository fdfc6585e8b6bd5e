namespace ContinualDp;

/// <summary>A stretch of the calendar in a stream's zone. Its length varies where clocks change.</summary>
public enum CalendarUnit
{
    /// <summary>From one midnight to the next.</summary>
    Day,

    /// <summary>From one Monday to the next.</summary>
    Week,

    /// <summary>From the first of one month to the first of the next.</summary>
    Month,
}
