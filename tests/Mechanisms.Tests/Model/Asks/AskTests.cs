using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Asks;

public sealed class AskTests
{
    [Theory]
    [InlineData("quantile:0", "above 0 and at most 1")]
    [InlineData("quantile:1.01", "above 0 and at most 1")]
    [InlineData("quantile:NaN", "above 0 and at most 1")]
    [InlineData("top:0", "at least 1")]
    [InlineData("count:9..3", "backwards")]
    [InlineData("count:9", "needs a range")]
    [InlineData("predecessor:99999999999999999999", "fits 64 bits")]
    [InlineData("medain", "The asks are max, min, median")]
    public void A_malformed_ask_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<ContinualDpException>(() => Ask.Parse(text)).Message);

    [Fact]
    public void A_range_reads_back_for_any_ends() => Gen.Select(Gen.Long, Gen.Long).Check((one, other) =>
    {
        var ask = Ask.Parse(Ask.Count(Math.Min(one, other), Math.Max(one, other)).ToString());
        Assert.Equal((Math.Min(one, other), Math.Max(one, other)), (ask.First, ask.Last));
    });

    [Fact]
    public void Any_text_is_an_ask_as_typed_or_a_refusal() =>
        Gen.OneOf("count", "TOP", "quantile", "nearest", "custom", "median", ":", ":", "..", ".", "-", "1", "0.5", "e400", "9223372036854775808", " ", "\0", "\ud800").Array[1, 6].Check(
            parts =>
            {
                var text = string.Concat(parts);
                var error = Record.Exception(() => Assert.Equal(text.Trim(), Ask.Parse(text).ToString()));
                Assert.True(error is null or ContinualDpException { Reason: ErrorReason.InvalidInput }, text);
            },
            iterations: 5000);
}
