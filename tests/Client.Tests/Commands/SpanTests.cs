using ContinualDp.Client.Charts;
using ContinualDp.Releases;

namespace ContinualDp.Client.Tests.Commands;

public sealed class SpanTests : ConsoleTest
{
    private const string Visits = "t,u,page\n2025-01-01,ann,a\n2025-01-01,ann,a\n2025-01-01,bob,b\n2025-01-03,ann,a\n2025-01-03,ann,a\n";
    private const string Run = $"run counter - --time t {ThreeDays} {Noiseless}";

    [Theory]
    [InlineData("--window 48h", "3,3,2", "Count in the last 2 days at epsilon 1000 per event")]
    [InlineData("--reset 2", "3,3,2", "Count in the current 2 steps so far")]
    [InlineData("--user u --max-events 1 --period day", "2,2,3", "Running count at epsilon 1000 per user and day")]
    [InlineData("--user u --count users --window 2 --period day", "2,2,1", "Different users in the last 2 steps")]
    public async Task Figures_and_titles_cover_what_the_flags_say(string flags, string values, string title)
    {
        Assert.Equal(values, string.Join(',', (await Cdp($"{Run} {flags}", Visits)).Numbers()));
        Assert.StartsWith(title, (await OnScreen($"{Run} {flags}", Visits)).Output);
    }

    [Theory]
    [InlineData("plan counter --every 1h --window 90m", "--window: 90m is no whole number")]
    [InlineData("plan counter --every day --window month", "--window: Months")]
    [InlineData("plan counter --window soon", "--window: 'soon'")]
    [InlineData("plan counter --reset 0", "--reset: '0'")]
    [InlineData("plan counter --window 2 --reset 2", "--reset: ")]
    [InlineData("plan counter --window 2 --method paper", "--method: ")]
    [InlineData("plan counter --every 1h --period day", "--max-events: ")]
    [InlineData("plan counter --every week --period day --max-events 1", "--period: A day is shorter")]
    [InlineData("plan counter --max-events 2 --max-each 1", "--max-each: ")]
    [InlineData("plan histogram --categories a --max-events 2 --max-each 3", "--max-each: ")]
    [InlineData("plan ranges --universe 0..9 --count users", "--count: ")]
    [InlineData("plan cardinality --period 2", "--period ")]
    [InlineData("plan counter --user u", "needs --sample")]
    [InlineData("run counter - --time t --every day --count users", "--user COLUMN is missing: a stream with --count users")]
    [InlineData("create counter undated --every 1h --reset day", "--from: ")]
    [InlineData("budget create unfit --period 24", "--period: ")]
    [InlineData("budget create unfit --period day --per event", "--per: ")]
    [InlineData("budget create unfit --zone Europe/Paris", "--zone ")]
    public async Task A_refusal_names_the_flag_to_change(string command, string cause) =>
        (await Cdp($"{command} --epsilon 1", Visits)).Refused(cause);

    [Fact]
    public async Task A_budget_shows_the_periods_that_each_stream_is_charged_for()
    {
        var created = await Cdp($"budget create {Name} --epsilon 2 --period day --zone Europe/Paris");
        (await Cdp($"create counter {Name} {ThreeDays} --zone Europe/Paris --count users --period day --epsilon 1 --budget {Name}")).Succeeded();
        var shown = (await Cdp($"budget show {Name}")).Lines;

        Assert.Contains("per user and day in Europe/Paris", created.Error);
        Assert.Equal("entry,name,epsilon,delta,per,period,from,until", shown[0]);
        Assert.Equal($"stream,{Name},1,0,user,day,2024-12-31T23:00:00Z,2025-01-03T23:00:00Z", shown[2]);
    }

    [Fact]
    public async Task An_alert_says_since_when_it_is_on_or_off()
    {
        var outcome = await OnScreen(
            $"run alerts - --time t --category page --categories a,b,c --thresholds 1 --window 1 {ThreeDays} {Noiseless}", Visits);

        Assert.Matches(@"a .* on since step 3 .*fired 2 times", outcome.Succeeded().Output);
        Assert.Matches(@"b .* off since step 2 .*fired 1 time", outcome.Output);
        Assert.Matches(@"c .* off +│", outcome.Output);
    }

    [Fact]
    public void A_chart_of_many_steps_keeps_an_alert_of_one()
    {
        var kind = new AlertsSpec { Privacy = new(1m), Categories = ["a"], Threshold = 1, Window = StepSpan.Steps(1) }.CreateKind();
        var timeline = new Timeline(kind.Series, kind);
        for (var step = 1; step <= 10_000; step++)
        {
            timeline.Add(new Moment(kind.Release(step, Answers.Of([step == 5002 ? 1 : 0], 1), kind.Schedule)));
        }

        var raised = Assert.Single(Chart.Of(timeline)[0].Lines[0].Points, point => point.Value > 0.5);
        Assert.InRange(raised.Step, 5003, 5030);
    }
}
