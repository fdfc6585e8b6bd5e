using ContinualDp.Events;

namespace ContinualDp;

/// <summary>One measured number, such as a price or a latency.</summary>
public readonly record struct MeasureEvent
{
    // Far outside any universe, and inside what a decimal holds.
    private const double Huge = 1e20;

    private readonly decimal? _value;

    /// <summary>A value. One outside the spec's universe is clamped to its ends.</summary>
    public MeasureEvent(decimal value) => _value = value;

    /// <inheritdoc cref="MeasureEvent(decimal)"/>
    public MeasureEvent(long value) => _value = value;

    /// <summary>A value. One outside the spec's universe is clamped to its ends, and a stream refuses NaN.</summary>
    public MeasureEvent(double value) => _value = double.IsNaN(value) ? null : (decimal)Math.Clamp(value, -Huge, Huge);

    /// <summary>The event's category, where the spec declares some. An undeclared one counts as <c>(other)</c>, and a blank one as none.</summary>
    public string? Category { get; init; }

    /// <summary>Whose event it is, where the spec protects users.</summary>
    public string? User { get; init; }

    internal RawEvent Raw => new() { Subject = User, Measured = _value, Category = Category };
}
