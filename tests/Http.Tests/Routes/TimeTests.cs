namespace ContinualDp.Http.Tests.Routes;

[Collection(nameof(OwnHost))]
public sealed class TimeTests(OwnHost host)
{
    private const string Hours = "'schedule':{'start':'2025-01-01T00:00:00Z','stepLength':'01:00:00'}";

    private Api Api => host.Api;

    // A letter is an event of that user, and a bar ends a step.
    [Theory]
    [InlineData("'window':2", "aa|b||", "2,3,1,0", "events in the last 2 steps", "event")]
    [InlineData("'reset':'2'", "aa|b|a|", "2,3,1,1", "events in the current 2 steps so far", "event")]
    [InlineData("'maxEventsPerUser':1,'period':2", "aa|ab|a|a", "1,2,3,3", "events from the start", "user and 2 steps")]
    [InlineData("'count':'users','window':2,'period':1", "aab|a||c", "2,2,1,1", "different users in the last 2 steps", "user and step")]
    public async Task Figures_CoverWhatTheSpecSays(string fields, string steps, string values, string figures, string per)
    {
        var stream = await Api.CreateAsync($"'kind':'counter',{fields},{Api.Noiseless}");
        List<long> released = [];
        foreach (var users in steps.Split('|'))
        {
            foreach (var user in users)
            {
                (await Api.PostAsync(stream, per == "event" ? "{}" : $"{{'user':'{user}'}}")).Is(204);
            }

            released.AddRange((await Api.AdvanceAsync(stream)).Values);
        }

        var described = (await Api.GetAsync(stream)).Json;
        var repeated = (await Api.SendAsync("PUT", stream, described["spec"]!.ToJsonString())).Is(200).Json;
        Assert.Equal((values, figures, per), (string.Join(',', released), (string?)described["figures"], (string?)repeated["per"]));
    }

    [Fact]
    public async Task CalendarSteps_FollowTheClocksOfTheirZone()
    {
        var stream = await Api.CreateAsync(
            "'kind':'counter','window':1,'privacy':{'epsilon':1000},"
                + "'schedule':{'calendar':'day','zone':'Europe/Paris','start':'2025-03-30T00:00:00+01:00'}");
        (await Api.PostAsync(stream, "{'time':'2025-03-30T21:59:59Z'},{'time':'2025-03-30T22:00:00Z'},{'time':'2025-03-31T12:00:00Z'}")).Is(204);
        var (first, second) = (await Api.AdvanceAsync(stream), await Api.AdvanceAsync(stream));

        Assert.Equal(("2025-03-30T22:00:00Z", 1, 2), ((string?)first.Json["time"], first.Values[0], second.Values[0]));
    }

    [Fact]
    public async Task APeriodBudget_PaysForOneStreamAfterAnother()
    {
        static string Week(int firstDay) => "'kind':'counter','count':'users','period':'day','privacy':{'epsilon':1},'budget':'daily',"
            + $"'schedule':{{'calendar':'day','zone':'+01:00','start':'2025-01-{firstDay}T00:00:00+01:00','horizon':7}}";
        (await Api.SendAsync("PUT", "/v1/budgets/daily", "{'epsilon':1,'per':'user','period':'day','zone':'+01:00'}")).Is(200);
        await Api.CreateAsync(Week(10));
        await Api.CreateAsync(Week(17));
        var overlapping = await Api.SendAsync("PUT", "/v1/streams/overlapping", $"{{{Week(23)}}}");
        var budget = (await Api.GetAsync("/v1/budgets/daily")).Json;

        Assert.Equal("budget-exceeded", (string?)overlapping.Is(409).Json["reason"]);
        Assert.Equal(("day", "+01:00", 0m), ((string?)budget["period"], (string?)budget["zone"], (decimal)budget["remainingEpsilon"]!));
        var charge = budget["charges"]![0]!;
        Assert.Equal(("2025-01-09T23:00:00Z", "2025-01-16T23:00:00Z"), ((string?)charge["from"], (string?)charge["until"]));
    }

    [Theory]
    [InlineData($"'window':'90m',{Hours}", "no whole number of steps")]
    [InlineData($"'window':'month',{Hours}", "Months differ")]
    [InlineData("'window':'soon'", "A span is")]
    [InlineData("'window':0", "steps of a span")]
    [InlineData("'window':1.5", "window")]
    [InlineData("'window':true", "window")]
    [InlineData("'window':2,'reset':2", "Keep one")]
    [InlineData("'period':2", "needs a cap")]
    [InlineData("'reset':'day','schedule':{'stepLength':'01:00:00'}", "start")]
    [InlineData("'schedule':{'calendar':'day','zone':'EST'}", "IANA")]
    public async Task ASpecThatCannotWork_IsRefused(string fields, string cause) =>
        (await Api.SendAsync("PUT", "/v1/streams/unfit", $"{{'kind':'counter','privacy':{{'epsilon':1}},{fields}}}")).IsProblem(400, cause);

    [Theory]
    [InlineData("'period':'day'", "per user")]
    [InlineData("'per':'user','period':24", "no steps")]
    [InlineData("'per':'user','zone':'Europe/Paris'", "with a period")]
    public async Task ABudgetThatCannotWork_IsRefused(string fields, string cause) =>
        (await Api.SendAsync("PUT", "/v1/budgets/unfit", $"{{'epsilon':1,{fields}}}")).IsProblem(400, cause);
}
