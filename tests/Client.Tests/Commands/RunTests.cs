namespace ContinualDp.Client.Tests.Commands;

public sealed class RunTests : ConsoleTest
{
    private const string Visits = "time,page,user\n2025-01-03T10:00Z,cart,ann\n2025-01-01T00:00Z,HOME,ann\n2025-01-01T23:59Z,help,bob\n2025-01-03T09:00Z,home,ann\n";
    private const string Counter = $"run counter - --time time {Noiseless}";
    private const string Histogram = $"run histogram - --time time --category page {ThreeDays} {Noiseless}";

    [Fact]
    public async Task A_counter_has_a_row_for_each_step_with_its_end()
    {
        var outcome = await Cdp($"{Counter} {ThreeDays}", Visits);
        Assert.Equal("step,time,series,value,stderr,bound,label", outcome.Succeeded().Lines[0]);
        Assert.Equal(["2025-01-02T00:00:00Z", "2025-01-03T00:00:00Z", "2025-01-04T00:00:00Z"], outcome.Column("time"));
        Assert.Equal([2, 2, 4], outcome.Numbers());
        Assert.Contains("hide any one event", outcome.Error);
        Assert.Contains("An epsilon above 10", outcome.Error);
    }

    [Fact]
    public async Task A_histogram_counts_undeclared_categories_as_other()
    {
        var outcome = await Cdp($"{Histogram} --categories @{Write("pages.txt", "home\ncart\n")} --show-truth", Visits);
        Assert.Equal(["home", "cart", "(other)"], outcome.Column("series")[..3]);
        Assert.Equal([1, 0, 1, 1, 0, 1, 2, 1, 1], outcome.Numbers());
        Assert.Equal(outcome.Numbers(), outcome.Numbers("truth"));
        Assert.Contains("NOT PRIVATE", outcome.Error);
    }

    [Fact]
    public async Task Several_categories_in_a_cell_are_cut_to_the_limit()
    {
        var outcome = await Cdp($"{Histogram} --categories a,b,c --max-categories 2", "time,page\n2025-01-01,a| A |b|c\n2025-01-01,\n2025-01-01,x|y|c\n");
        Assert.Equal([1, 1, 1, 1], outcome.Numbers()[..4]);
        Assert.Contains("cut 1 row to the first 2 categories", outcome.Error);
    }

    [Fact]
    public async Task Repeated_cells_are_counted_and_remarked_on_each_time()
    {
        var outcome = await Cdp($"{Histogram} --categories a,b", "time,page\n" + string.Concat(Enumerable.Repeat("2025-01-01,a\n2025-01-01,x\n2025-01-01,b|a\n", 3)));
        Assert.Equal([3, 3, 3], outcome.Numbers()[..3]);
        Assert.Contains("(other) 3 times", outcome.Error);
        Assert.Contains("cut 3 rows", outcome.Error);
    }

    [Fact]
    public async Task Hundreds_of_categories_are_summed_like_few()
    {
        var outcome = await Cdp($"{Histogram} --categories {string.Join(',', Enumerable.Range(0, 300).Select(i => $"c{i}"))}", "time,page\n2025-01-01,c299\n2025-01-01,c299\n2025-01-01,c3\n");
        Assert.Equal((1, 2, 3), (outcome.Numbers()[3], outcome.Numbers()[299], outcome.Numbers()[..301].Sum()));
    }

    [Fact]
    public async Task A_users_first_events_by_time_count_on_any_shard()
    {
        var outcome = await Cdp($"{Histogram} --categories home,cart --user user --max-events 2 --shards 3", Visits);
        Assert.Equal([2, 0, 1], outcome.Numbers()[^3..]);
    }

    [Theory]
    [InlineData("--from 2025-01-02 --to 2025-01-03T00:00:01Z --every 1d", "0,2", "left out 2 rows outside the span")]
    [InlineData("--every 1d", "2,2,4", "treated as public")]
    [InlineData("--every 1d --steps 2", "2,2", "left out 2 rows")]
    [InlineData("--every 1d --from 2024-12-31", "0,2,2,4", "treated as public")]
    [InlineData("--every 1d --to 2025-01-03T09:30Z", "1,2,3", "left out 1 row ")]
    [InlineData("--every 1d --from 2025-01-01 --steps 1 --zone Asia/Tokyo", "1", "left out 3 rows")]
    public async Task The_span_is_given_or_taken_from_the_file(string span, string values, string note)
    {
        var outcome = await Cdp($"{Counter} {span}", Visits);
        Assert.Equal(values, string.Join(',', outcome.Numbers()));
        Assert.Contains(note, outcome.Error);
    }

    [Fact]
    public async Task A_header_without_rows_is_a_stream_of_empty_steps() => Assert.Equal([0, 0, 0], (await Cdp($"{Counter} {ThreeDays}", "time\n")).Numbers());

    [Fact]
    public async Task Huge_amounts_are_clamped()
    {
        var outcome = await Cdp($"{Counter} {ThreeDays} --amount n --max-amount 10", "time,n\n" + string.Concat(Enumerable.Repeat($"2025-01-01,{1L << 62}\n", 3)) + "2025-01-02,-4\n");
        Assert.Equal([30, 26, 26], outcome.Numbers());
        Assert.Contains("clamped 3 amounts to the range -10..10", outcome.Error);
    }

    [Fact]
    public async Task Each_row_is_a_step_even_when_blank_or_skipped()
    {
        var outcome = await Cdp($"run counter - --row-per-step --amount n --max-amount 5 --skip-bad-rows {Noiseless}", "n,note\n2,a\n,b\nx,c\n3,d\n,e\n");
        Assert.Equal([2, 2, 2, 5, 5], outcome.Numbers());
        Assert.All(outcome.Column("time"), Assert.Empty);
        Assert.Contains("skipped 1 bad row", outcome.Error);
    }

    [Fact]
    public async Task Json_has_an_object_a_line()
    {
        var outcome = await Cdp($"{Counter} {ThreeDays} --format json --show-truth", Visits);
        var last = System.Text.Json.JsonDocument.Parse(outcome.Succeeded().Lines[2]).RootElement;
        Assert.Equal(["step", "time", "series", "value", "stderr", "bound", "label", "truth"], last.EnumerateObject().Select(property => property.Name));
        Assert.Equal((3, "count", 4, null), (last.GetProperty("step").GetInt32(), last.GetProperty("series").GetString(), last.GetProperty("value").GetInt32(), last.GetProperty("label").GetString()));
    }

    /// <summary>The confidence makes a false alarm one in a billion.</summary>
    [Fact]
    public async Task The_sample_draws_a_chart_and_stays_within_its_bounds()
    {
        var outcome = await OnScreen(
            $"run histogram '{AppContext.BaseDirectory}samples/visits.csv' --time time --category page --categories home,search,cart --from 2025-03-03 --to 2025-03-10 "
            + $"--every 1h --epsilon 1 --confidence 0.999999999 --show-truth --out {PathOf("out.csv")}");
        Assert.Contains(outcome.Succeeded().Output, letter => letter is > '\u2800' and <= '\u28ff');
        Assert.Contains("All 672 values are within their bounds", outcome.Output);
        Assert.DoesNotContain("mostly noise", outcome.Error);
        Assert.Equal(673, File.ReadAllLines(PathOf("out.csv")).Length);
    }

    /// <summary>The confidence makes a false alarm one in a billion.</summary>
    [Fact]
    public async Task Bounds_that_dwarf_the_values_are_pointed_out() =>
        Assert.Contains("The bound dwarfs the answer", (await Cdp($"run counter - --time time {ThreeDays} --epsilon 0.01 --confidence 0.999999999", "time\n")).Succeeded().Error);

    [Fact]
    public async Task A_near_miss_of_a_declared_category_is_pointed_out()
    {
        var outcome = await Cdp($"{Histogram} --categories home,AA,item1", "time,page\n2025-01-01,hoem\n2025-01-01,UA\n2025-01-01,item2\n");
        Assert.Contains("'hoem' (1 row) is not declared, but 'home' is", Assert.Single(outcome.Succeeded().Error.Split('\n'), line => line.Contains("misspelt")));
    }

    [Fact]
    public async Task The_demo_shows_true_beside_private()
    {
        var outcome = await Cdp($"demo {Noiseless}");
        Assert.Equal(96 * 4, outcome.Numbers().Count);
        Assert.Equal(outcome.Numbers("truth"), outcome.Numbers());
    }
}
