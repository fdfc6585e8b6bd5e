namespace ContinualDp.Client.Tests.Commands;

public sealed class KindTests : ConsoleTest
{
    private const string Values = "time,n,op\n2025-01-02T02:00Z,1,delete\n2025-01-02T01:00Z,1,add\n2025-01-01,-2,add\n2025-01-01,-2,add\n2025-01-03,99,add\n";
    private const string OfValues = $"- --time time --value n --op op --universe -3..3 {ThreeDays} {Noiseless}";

    [Theory]
    [InlineData("count", "2,2,3")]
    [InlineData("ignore", "1,1,2")]
    public async Task Ranges_apply_operations_in_order_of_time_and_clamp_values(string repeats, string counts)
    {
        var outcome = await Cdp($"run ranges {OfValues} --ask count:-3..3 --repeats {repeats} --shards 2 --show-truth", Values);
        Assert.Equal((counts, counts), (string.Join(',', outcome.Numbers()), string.Join(',', outcome.Numbers("truth"))));
        Assert.Contains("clamped 1 value to the range -3..3", outcome.Error);
    }

    [Fact]
    public async Task A_search_is_drawn_apart_from_counts_and_without_a_band()
    {
        var outcome = await OnScreen($"run ranges {OfValues} --ask count:-3..3,predecessor:0 --plot {PathOf("chart.svg")}", Values + string.Concat(Enumerable.Repeat("2025-01-01,-2,add\n", 20)));
        Assert.Contains("bound, in elements", outcome.Succeeded().Output);
        var panels = System.Xml.Linq.XDocument.Load(PathOf("chart.svg")).Descendants().Where(element => element.Name.LocalName == "g");
        Assert.Equal([1, 0], panels.Select(panel => panel.Elements().Count(element => element.Name.LocalName == "polygon")));
    }

    [Fact]
    public async Task A_delete_is_a_bad_row_for_predecessor()
    {
        (await Cdp($"run predecessor {OfValues} --ask predecessor:0", Values)).Refused("line 2, column 'op': this is a delete");
        var outcome = await Cdp($"run predecessor {OfValues} --ask predecessor:0 --skip-bad-rows --show-truth", Values);
        Assert.Equal([-2, -2, -2], outcome.Numbers("truth"));
        Assert.Contains("skipped 1 bad row", outcome.Error);
    }

    [Fact]
    public async Task A_stored_predecessor_stream_answers_queries_and_shows_its_tree()
    {
        (await Cdp($"create predecessor {Name} --universe 0..3 --repeats count --steps 2 {Noiseless}")).Succeeded();
        (await Cdp($"ingest {Name} - --value n", "n\n" + string.Concat(Enumerable.Repeat("2\n", 50)))).Succeeded();
        Assert.Contains("no standing asks", (await Cdp($"advance {Name}")).Succeeded().Error);
        Assert.Equal(["2", ""], (await Cdp($"query {Name} --ask predecessor:3,predecessor:1")).Column("value"));
        (await Cdp($"query {Name} --ask predecessor:4")).Refused("outside the universe");
        var facts = (await Cdp($"describe {Name}")).Succeeded().Lines;
        Assert.Contains("universe,0..3", facts);
        Assert.Contains("nodes at level 1,\"1 light, 1 finished\"", facts);
    }

    [Theory]
    [InlineData("plan ranges", "--universe LO..HI is missing")]
    [InlineData("plan ranges --universe 5", "is not a range")]
    [InlineData("plan ranges --universe 5..1", "--universe: The universe 5..1 runs backwards")]
    [InlineData("plan ranges --universe 0..9 --ask count:5..1", "runs backwards")]
    [InlineData("plan ranges --universe 0..9 --ask medain", "Did you mean 'median'?")]
    [InlineData("plan ranges --universe 0..9 --max-amount 3", "It is for counter, histogram.")]
    [InlineData("run ranges - --universe 0..9 --row-per-step --value n", "--ask is missing")]
    public async Task A_mistake_in_a_kinds_flags_is_refused(string line, string cause) => (await Cdp($"{line} --epsilon 1")).Refused(cause);
}
