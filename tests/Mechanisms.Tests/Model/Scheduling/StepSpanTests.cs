using System.Text.Json;

namespace ContinualDp.Mechanisms.Tests.Scheduling;

public sealed class StepSpanTests
{
    [Theory]
    [InlineData("24", "24")]
    [InlineData("4294967296", "4294967296")]
    [InlineData(" Day ", "day")]
    [InlineData("WEEK", "week")]
    [InlineData("month", "month")]
    [InlineData("24h", "1d")]
    [InlineData("2w", "14d")]
    [InlineData("1h30m", "90m")]
    [InlineData("250ms", "250ms")]
    public void A_span_is_written_in_a_form_that_reads_back(string typed, string written)
    {
        var span = StepSpan.Parse(typed);

        Assert.Equal(written, span.ToString());
        Assert.Equal(span, StepSpan.Parse(written));
        Assert.Equal(span, JsonSerializer.Deserialize<StepSpan>(JsonSerializer.Serialize(span)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("0")]
    [InlineData("-3")]
    [InlineData("0h")]
    [InlineData("1.5h")]
    [InlineData("1M")]
    [InlineData("30m1h")]
    [InlineData("year")]
    [InlineData("4294967297")]
    [InlineData("99999999999999999999d")]
    public void Other_text_is_refused(string typed) =>
        Assert.Equal(ErrorReason.InvalidInput, Assert.Throws<ContinualDpException>(() => StepSpan.Parse(typed)).Reason);

    [Fact]
    public void JSON_may_give_a_number_of_steps_or_a_time_span() =>
        Assert.Equal([StepSpan.Steps(7), StepSpan.Parse("1h")], JsonSerializer.Deserialize<StepSpan[]>("""[7, "01:00:00"]"""));

    [Fact]
    public void A_day_of_the_calendar_is_not_24_hours() => Assert.NotEqual(StepSpan.Day, StepSpan.Parse("1d"));
}
