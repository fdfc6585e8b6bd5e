using System.Globalization;
using System.Xml.Linq;

namespace ContinualDp.Client.Tests.Commands;

/// <summary>Sums have noise even at this epsilon, so values are compared to within a tolerance that is over 30 standard errors.</summary>
public sealed class MeasureTests : ConsoleTest
{
    private const string Spec = $"{Noiseless} --from 2025-01-01 --steps 2 --every 1d --window 1 --universe -0.5..9.5";
    private const string Columns = "--time time --value price";

    private string Prices => Rows("1.25,a", "2.5,a", "99,b");

    [Fact]
    public async Task Values_keep_their_decimals_and_an_empty_step_says_why()
    {
        var run = await Cdp($"run measure {Prices} {Columns} {Spec} --ask count,sum,mean,median --show-truth");

        Assert.Equal(["300", "1325", "4.41666666667", "2.5", "0", "0", "", ""], run.Column("truth"));
        Assert.Equal(4.417, Number(run.Column("value")[2]), tolerance: 0.01);
        Assert.Equal(2.5, Number(run.Column("value")[3]), tolerance: 0.05);
        Assert.InRange(Number(run.Column("bound")[2]), 1e-6, 0.1);
        Assert.Equal(["", ""], run.Column("value")[6..]);
        Assert.Contains("clamped 100 values to the range -0.5..9.5", run.Error);
        Assert.Contains("2 of 4 means and quantiles are empty: there are so few values that their count is lost in its noise.", run.Error);
    }

    [Theory]
    [InlineData("\"1,5\"", "", "150")]
    [InlineData("25e-1", "", "250")]
    [InlineData("\u22120.25", "", "-25")]
    [InlineData("1e400", "", "950")]
    [InlineData("1e-400", "", "0")]
    [InlineData("0.0125", "--scale 100", "125")]
    [InlineData("1.250", "--decimal-mark point", "125")]
    public async Task A_cell_is_read_exactly(string cell, string flags, string sum) =>
        Assert.Equal(sum, (await Cdp($"run measure {Rows($"{cell},a")} {Columns} {Spec} --ask sum --show-truth {flags}")).Column("truth")[0]);

    [Theory]
    [InlineData("\"1,234\",a", "2,a", "could mark decimals or thousands")]
    [InlineData("1.5,a", "\"2,5\",a", "--decimal-mark")]
    [InlineData("1.5,a", "NaN,a", "is not a number")]
    public async Task No_row_changes_how_another_is_read(string first, string second, string cause) =>
        (await Cdp($"run measure {Rows(first, second)} {Columns} {Spec} --ask mean")).Refused(cause);

    [Theory]
    [InlineData("--ask mean --category shop", "--category needs a stream declared with --categories")]
    [InlineData("--ask mean --categories a", "--category COLUMN is missing")]
    [InlineData("--ask median --spacing log", "--universe: Log spacing needs")]
    [InlineData("--ask maen", "Did you mean 'mean'")]
    [InlineData("", "--ask A,B is missing")]
    public async Task Unfit_flags_are_refused(string flags, string cause) =>
        (await Cdp($"run measure {Prices} {Columns} {Spec} {flags}")).Refused(cause);

    [Fact]
    public async Task A_stored_stream_answers_later_what_its_measurements_can()
    {
        (await Cdp($"create measure {Name} {Spec} --ask median --categories a")).Succeeded();
        var ingest = await Cdp($"ingest {Name} {Prices} {Columns} --category shop --until 2025-01-02");
        var query = await Cdp($"query {Name} --ask count,quantile:0.25");

        Assert.Contains("counted as (other) 100 times", ingest.Error);
        Assert.Equal(["a/count", "a/quantile:0.25", "(other)/count", "(other)/quantile:0.25"], query.Column("series"));
        Assert.Equal(1.25, Number(query.Column("value")[1]), tolerance: 0.05);
        Assert.Contains("universe,'-0.5..9.5", (await Cdp($"describe {Name}")).Output);
        (await Cdp($"query {Name} --ask mean")).Refused("created with a sum or a mean");
    }

    [Fact]
    public async Task Counts_and_values_are_drawn_on_axes_of_their_own()
    {
        var screen = await OnScreen($"run measure {Prices} {Columns} {Spec} --ask count,mean,median --plot {PathOf("plot.svg")}");
        var panels = XDocument.Load(PathOf("plot.svg")).Root.Elements().Where(element => element.Name.LocalName == "g").ToList();

        Assert.Equal([(true, false), (false, true)], panels.Select(panel => (panel.Value.Contains("count"), panel.Value.Contains("mean"))));
        Assert.Contains("3.5", panels[1].Elements().Select(element => element.Value));
        Assert.Contains("too few values", screen.Output);
    }

    // The bound in ranks is many times the 3 values above this quantile, and far below all 3,000.
    [Fact]
    public async Task A_quantile_whose_bound_says_little_is_explained()
    {
        var file = Rows([.. Enumerable.Repeat("1,a", 30)]);
        var run = $"run measure {file} {Columns} --from 2025-01-01 --steps 1 --every 1d --universe 0..100 --epsilon 1 --confidence 0.999999";

        Assert.Contains("Most bounds are over half", (await Cdp($"{run} --ask quantile:0.999")).Error);
        Assert.DoesNotContain("Most bounds", (await Cdp($"{run} --ask median")).Succeeded().Error);
    }

    [Fact]
    public async Task A_plan_gives_the_error_in_the_unit_of_the_value()
    {
        var plan = await Cdp("plan measure --universe 0..1 --ask count,mean --epsilon 1 --steps 30 --window 1 --expect 5000");

        Assert.InRange(Number(plan.Lines[1].Split(',')[2]), 0.0001, 0.01);
        Assert.Contains("for 5,000 evenly spread values", plan.Output);
    }

    [Theory]
    [InlineData("measure", "--universe 0..1 --ask mean --window 2", "values in the last 2 steps")]
    [InlineData("counter", "--max-amount 5", "amounts added up from the start")]
    [InlineData("cardinality", "", "the members present at each step")]
    [InlineData("ranges", "--universe 0..9", "the values present at each step")]
    public async Task A_stream_says_what_its_figures_are_of(string kind, string flags, string figures) =>
        Assert.Contains($"cover {figures}.", (await Cdp($"create {kind} {Name} {flags} --steps 4 --epsilon 1")).Error);

    [Fact]
    public async Task A_window_is_not_told_to_take_fewer_steps() =>
        Assert.Contains("longer steps", (await Cdp("plan counter --steps 9 --window 2 --epsilon 0.01")).Error);

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private string Rows(params string[] rows) =>
        Write("prices.csv", "time,price,shop\n" + string.Concat(rows.SelectMany(row => Enumerable.Repeat($"2025-01-01,{row}\n", 100))));
}
