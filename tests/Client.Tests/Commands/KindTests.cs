namespace ContinualDp.Client.Tests.Commands;

public sealed class KindTests : ConsoleTest
{
    private const string Values = "time,n,op\n2025-01-02T02:00Z,1,delete\n2025-01-02T01:00Z,1,add\n2025-01-01,-2,add\n2025-01-01,-2,add\n2025-01-03,99,add\n";
    private const string OfValues = $"- --time time --value n --op op --universe -3..3 {ThreeDays} {Noiseless}";
    private const string OfPages = $"- --time time --category page --categories home,cart {ThreeDays} {Noiseless}";
    private const string Members = "time,who,op\n2025-01-01,ann,join\n2025-01-01,ann,join\n2025-01-01,bob,join\n2025-01-02,ann,leave\n2025-01-02,cy,leave\n2025-01-03,ann,join\n";
    private const string OfMembers = $"- --time time --member who --op op {ThreeDays}";

    private static readonly string Pages = "time,page\n" + string.Concat(Enumerable.Repeat("2025-01-01,home\n2025-01-02,cart\n2025-01-02,cart\n", 30));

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
    public async Task A_declared_name_with_a_bar_is_one_category() => Assert.Equal(
        [1, 1, 1, 0],
        (await Cdp($"run histogram - --row-per-step --category page --categories a|b,a,b --max-categories 2 {Noiseless}", "n,page\n1,a|b\n2,b|a\n")).Numbers()[^4..]);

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

    [Fact]
    public async Task A_summary_labels_its_leaders()
    {
        var outcome = await Cdp($"run summary {OfPages} --ask top:2,leaders:1 --method direct", Pages);
        Assert.Equal(["top:1", "top:2", "leaders:1"], outcome.Column("series")[^3..]);
        Assert.Equal([60, 30], outcome.Numbers()[^3..^1]);
        Assert.Equal(["home", "cart", "cart"], outcome.Column("label").Where(label => label != ""));
    }

    [Fact]
    public async Task Alerts_say_when_each_fired()
    {
        var outcome = await OnScreen($"run alerts {OfPages} --thresholds 45,CART=20 --out {PathOf("out.csv")}", Pages);
        Assert.Matches(@"home .* not fired", outcome.Succeeded().Output);
        Assert.Matches(@"cart .* fired at step 2 \(2025-01-03T00:00:00Z\)", outcome.Output);
        Assert.Equal([0, 0, 0, 1, 0, 1], (outcome with { Output = File.ReadAllText(PathOf("out.csv")) }).Numbers());
    }

    [Fact]
    public async Task A_histogram_answers_a_summarys_asks()
    {
        (await Cdp($"create histogram {Name} --categories home,cart --steps 1 {Noiseless}")).Succeeded();
        (await Cdp($"ingest {Name} - --category page", Pages)).Succeeded();
        (await Cdp($"advance {Name}")).Succeeded();
        Assert.Equal([60, 30], (await Cdp($"query {Name} --ask max,min")).Numbers());
    }

    [Theory]
    [InlineData("--protect event", "2,1,2")]
    [InlineData("--max-changes 2 --method capped", "2,1,1")]
    public async Task A_sets_size_follows_effective_joins_and_leaves(string limit, string sizes) =>
        Assert.Equal(sizes, string.Join(',', (await Cdp($"run cardinality {OfMembers} {limit} {Noiseless}", Members)).Numbers()));

    /// <summary>The confidence makes a false alarm one in a billion.</summary>
    [Fact]
    public async Task A_small_set_is_said_to_drown_in_a_members_noise()
    {
        var outcome = (await Cdp($"run cardinality {OfMembers} --epsilon 0.1 --confidence 0.999999999", Members)).Succeeded();
        Assert.Contains("The bound dwarfs the answer", outcome.Error);
        Assert.Contains("--max-changes", outcome.Error);
    }

    [Theory]
    [InlineData("plan summary --categories a,b", "--ask A,B is missing")]
    [InlineData("plan summary --categories a,b --ask quantile:1.5", "--ask: The ask 'quantile:1.5'")]
    [InlineData("plan summary --categories a,b --ask top:3", "--ask: The ask 'top:3'")]
    [InlineData("plan alerts --categories home,cart --thresholds hoem=5", "Did you mean 'home'?")]
    [InlineData("plan alerts --categories home,cart --thresholds home=5", "--thresholds: The category 'cart' has no threshold")]
    [InlineData("plan alerts --categories home,cart --thresholds home=1,000", "Write numbers without commas")]
    [InlineData("plan cardinality --max-events 2", "--max-events: ")]
    [InlineData("plan cardinality --protect membr", "Did you mean 'member'?")]
    [InlineData("plan ranges", "--universe LO..HI is missing")]
    [InlineData("plan ranges --universe 5", "is not a range")]
    [InlineData("plan ranges --universe 5..1", "--universe: The universe 5..1 runs backwards")]
    [InlineData("plan ranges --universe 0..9 --ask count:5..1", "runs backwards")]
    [InlineData("plan ranges --universe 0..9 --ask medain", "Did you mean 'median'?")]
    [InlineData("plan ranges --universe 0..9 --max-amount 3", "It is for counter, histogram, keys.")]
    [InlineData("run ranges - --universe 0..9 --row-per-step --value n", "--ask is missing")]
    public async Task A_mistake_in_a_kinds_flags_is_refused(string line, string cause) => (await Cdp($"{line} --epsilon 1")).Refused(cause);
}
