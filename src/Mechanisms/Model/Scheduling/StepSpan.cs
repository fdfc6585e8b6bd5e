using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using ContinualDp.Checks;
using ContinualDp.Scheduling;

namespace ContinualDp;

/// <summary>The length of a window, a reset or a period: a number of steps, a duration, or a day, week or month.</summary>
/// <remarks>A step belongs to the day, week or month in which it starts. Other spans are counted from step 1.</remarks>
[JsonConverter(typeof(Converter))]
public sealed record StepSpan
{
    private StepSpan()
    {
    }

    /// <summary>A day in the schedule's zone. As a window, 24 hours.</summary>
    public static StepSpan Day { get; } = new() { Unit = CalendarUnit.Day };

    /// <summary>A week from Monday in the schedule's zone. As a window, seven days.</summary>
    public static StepSpan Week { get; } = new() { Unit = CalendarUnit.Week };

    /// <summary>A month in the schedule's zone. It cannot be a window.</summary>
    public static StepSpan Month { get; } = new() { Unit = CalendarUnit.Month };

    internal long? StepCount { get; private init; }

    internal TimeSpan? Duration { get; private init; }

    internal CalendarUnit? Unit { get; private init; }

    /// <summary>A number of steps.</summary>
    /// <exception cref="ContinualDpException">The number is not from 1 to 2^32.</exception>
    public static StepSpan Steps(long count)
    {
        Limits.Require(count, 1, Limits.Horizon, "The steps of a span");
        return new StepSpan { StepCount = count };
    }

    /// <summary>A duration, which must be a whole number of the stream's steps.</summary>
    /// <exception cref="ContinualDpException">The duration is not a positive, whole number of milliseconds.</exception>
    public static StepSpan Of(TimeSpan duration) => duration > TimeSpan.Zero && duration.Ticks % TimeSpan.TicksPerMillisecond == 0
        ? new StepSpan { Duration = duration }
        : throw ContinualDpException.Invalid("A span must last a whole number of milliseconds, and at least one.");

    /// <summary>Reads a span as it is typed: <c>24</c>, <c>24h</c>, <c>7d</c>, <c>day</c>, <c>week</c> or <c>month</c>.</summary>
    /// <exception cref="ContinualDpException">The text is no span.</exception>
    public static StepSpan Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return text.Trim().ToLowerInvariant() switch
        {
            "day" => Day,
            "week" => Week,
            "month" => Month,
            _ when long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var count) => Steps(count),
            _ when Durations.TryParse(text, out var duration) => Of(duration),
            _ => throw ContinualDpException.Invalid("A span is a number of steps such as 24, a duration such as 24h or 7d, or one of day, week and month."),
        };
    }

    /// <summary>The span as <see cref="Parse"/> reads it.</summary>
    public override string ToString() => Unit?.Name() ?? StepCount?.ToString(CultureInfo.InvariantCulture) ?? Durations.Format(Duration!.Value);

    /// <summary>The span in a sentence: "day", "step", "24 steps", "6 hours".</summary>
    internal string InWords() => this switch
    {
        { Unit: { } unit } => unit.Name(),
        { StepCount: { } count } => count == 1 ? "step" : $"{Limits.Text(count)} steps",
        _ => Durations.InWords(Duration!.Value),
    };

    private sealed class Converter : JsonConverter<StepSpan>
    {
        public override StepSpan Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            if (reader.TokenType == JsonTokenType.Number)
            {
                return Steps(reader.GetInt64());
            }

            // Other durations in JSON are written as 01:00:00, so that form is read too.
            var text = reader.GetString()!;
            return text.AsSpan().Count(':') == 2 && TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var duration)
                ? Of(duration)
                : Parse(text);
        }

        public override void Write(Utf8JsonWriter writer, StepSpan value, JsonSerializerOptions options) => writer.WriteStringValue(value.ToString());
    }
}
