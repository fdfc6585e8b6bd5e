using System.Text.Json;
using System.Xml.Linq;
using ContinualDp.Client.Events;
using ContinualDp.Client.Terminals;
using ContinualDp.Client.Tests.Commands;
using ContinualDp.Events;

namespace ContinualDp.Client.Tests.Output;

public sealed class OutputTests : ConsoleTest
{
    private const string Rows = "time,page\n2025-01-01,=1+1\n";
    private const string Hostile = $"run histogram - --time time --category page --categories '=1+1,[red],<b>,\e[2Jx,@\"q\",-5' {ThreeDays} {Noiseless}";
    private const string Counter = $"--time time {ThreeDays} {Noiseless}";

    [Fact]
    public async Task Csv_keeps_formulas_from_running() =>
        Assert.Equal(["'=1+1", "[red]", "<b>", "\e[2Jx", "\"'@\"\"q\"\"\"", "-5", "(other)"], (await Cdp(Hostile, Rows)).Column("series")[..7]);

    [Fact]
    public async Task Json_keeps_text_as_it_is()
    {
        var outcome = (await Cdp($"{Hostile} --format json", Rows)).Succeeded();
        Assert.Equal(["=1+1", "[red]", "<b>", "\e[2Jx"], outcome.Lines[..4].Select(line => JsonDocument.Parse(line).RootElement.GetProperty("series").GetString()));
        Assert.DoesNotContain('\e', outcome.Output);
    }

    [Theory]
    [InlineData("table")]
    [InlineData("csv")]
    public async Task A_screen_and_a_plot_show_text_as_text(string format)
    {
        var outcome = (await OnScreen($"{Hostile} --format {format} --plot {PathOf("chart.svg")}", Rows)).Succeeded();
        Assert.All(new[] { "[red]", "<b>", "\\u001b[2Jx" }, name => Assert.Contains(name, outcome.Output));
        Assert.DoesNotContain('\e', outcome.Output + outcome.Error);
        var picture = XDocument.Load(PathOf("chart.svg")).Descendants().ToLookup(element => element.Name.LocalName);
        Assert.Subset(picture["text"].Select(text => text.Value).ToHashSet(), new HashSet<string> { "=1+1", "<b>", "\\u001b[2Jx" });
        Assert.Equal(7, picture["polygon"].Count());
    }

    [Fact]
    public async Task An_error_shows_text_as_text() => (await Cdp("plan histogram --epsilon 1 --categories \e[31m,\e[31m")).Refused("'\\u001b[31m' is declared twice");

    [Fact]
    public async Task Output_never_replaces_the_input()
    {
        var input = Write("in.svg", Rows);
        File.CreateSymbolicLink(PathOf("link.csv"), input);
        (await Cdp($"run counter {input} {Counter} --out {input}")).Refused("would overwrite");
        (await Cdp($"run counter {input} {Counter} --plot {input}")).Refused("would overwrite");
        (await Cdp($"run counter {input} {Counter} --out {PathOf("link.csv")}")).Refused("would overwrite");
        Assert.Equal(Rows, File.ReadAllText(input));
    }

    [Fact]
    public async Task Output_never_replaces_the_input_through_a_relative_link()
    {
        var input = Write("in.csv", Rows);
        File.CreateSymbolicLink(PathOf("link.csv"), "in.csv");
        using var process = Start($"run counter in.csv {Counter} --out link.csv");
        Assert.Contains("would overwrite", await process.StandardError.ReadToEndAsync());
        Assert.Equal(Rows, File.ReadAllText(input));
    }

    [Fact]
    public async Task Output_never_replaces_stored_streams()
    {
        var data = $"--data {PathOf("data")}";
        (await Cdp($"create counter kept {Noiseless} {data}")).Succeeded();
        File.CreateSymbolicLink(PathOf("link.svg"), "data/continualdp.db");
        foreach (var target in new[] { $"--out {PathOf("data/continualdp.db")}", $"--out {PathOf("data/continualdp.db-wal")}", $"--plot {PathOf("link.svg")}" })
        {
            (await Cdp($"history kept {data} {target}")).Refused("hold stored streams");
        }

        Assert.Equal(["kept"], (await Cdp($"list {data}")).Column("name"));
    }

    [Fact]
    public async Task Paths_are_checked_first_and_a_failure_leaves_files_as_they_were()
    {
        var earlier = Write("earlier.csv", "keep");
        (await Cdp($"run counter - {Counter} --out {PathOf("none/out.csv")}", "time\nbad\n")).Refused("Its folder does not exist");
        (await Cdp($"run counter - {Counter} --out {earlier} --plot {PathOf("new.svg")}", "time\nbad\n")).Refused("line 2");
        Assert.Equal([earlier], Directory.GetFiles(Folder));
        Assert.Equal("keep", File.ReadAllText(earlier));
    }

    [Theory]
    [InlineData(15.4649, "15.46")]
    [InlineData(1e-200, "0")]
    [InlineData(1234567.0, "1235000")]
    [InlineData(0.0000123456, "0.00001235")]
    public void A_standard_error_has_four_digits_and_no_exponent(double value, string text) => Assert.Equal(text, FormattableString.Invariant($"{Words.Rounded(value)}"));

    [Theory]
    [InlineData("--steps 400 --every 1d", "2025-04,2025-07,2025-10,2026-01")]
    [InlineData("--steps 4 --every 1h", "2025-01-01 01:00,2025-01-01 02:00,2025-01-01 03:00,2025-01-01 04:00")]
    [InlineData("--steps 1 --every 1h", "2025-01-01 01:00")]
    public async Task A_plot_names_round_times(string span, string labels)
    {
        (await Cdp($"run counter - --time time --from 2025-01-01 {span} {Noiseless} --plot {PathOf("chart.svg")}", Rows)).Succeeded();
        Assert.Equal(labels, string.Join(',', XDocument.Load(PathOf("chart.svg")).Descendants().Where(text => (string)text.Attribute("text-anchor") == "middle").Select(text => text.Value)));
    }

    [Fact]
    public void A_steps_sum_does_not_wrap()
    {
        var sums = new StepSums();
        for (var row = 0; row < 1 << 24; row++)
        {
            sums.Add(0, new EncodedEvent(0, [new Change(0, 1L << 40)]));
        }

        Assert.Equal((Int128)1 << 64, sums.ToEvents().Changes.Aggregate(Int128.Zero, (sum, change) => sum + change.Delta));
    }

    [Fact]
    public async Task The_program_ignores_the_locale_and_zone_and_ends_quietly_on_a_closed_pipe()
    {
        var input = Write("in.csv", "time\n2025-01-01 00:00:00\n");
        using var process = Start($"run counter {input} --time time --from 2025-01-01 --steps 20000 --every 1h --epsilon 0.5", ("LC_ALL", "de_DE.UTF-8"), ("TZ", "Asia/Tokyo"));
        await process.StandardOutput.ReadLineAsync();
        Assert.Matches(@"^1,2025-01-01T01:00:00Z,count,-?\d+,\d+(\.\d+)?,\d+,$", await process.StandardOutput.ReadLineAsync());
        process.StandardOutput.Close();
        Assert.Equal("", await process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);
    }
}
