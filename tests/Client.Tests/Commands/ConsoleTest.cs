using System.Diagnostics;
using System.Globalization;
using System.Text;
using ContinualDp.Client.Commands;
using ContinualDp.Client.Terminals;
using ContinualDp.Hosting;

namespace ContinualDp.Client.Tests.Commands;

/// <summary>What a command printed, and its exit status.</summary>
public sealed record Outcome(int Status, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public Outcome Succeeded()
    {
        Assert.True(Status == 0, $"Status {Status}: {Error}");
        return this;
    }

    public void Refused(string cause)
    {
        Assert.Contains(cause, Error);
        Assert.Equal((2, ""), (Status, Output));
        Assert.DoesNotContain("   at ", Error);
    }

    /// <summary>A column of CSV output without quoted cells.</summary>
    public List<string> Column(string name) => [.. Succeeded().Lines.Skip(1).Select(line => line.Split(',')[Array.IndexOf(Lines[0].Split(','), name)])];

    public List<long> Numbers(string column = "value") => [.. Column(column).Select(cell => long.Parse(cell, CultureInfo.InvariantCulture))];
}

/// <summary>Runs commands in this process, on files in a folder of their own and one shared silo.</summary>
/// <remarks>
/// Streams here are tiny and have an epsilon of 1000. Each noise sample is then other than 0 with a chance below 1e-10,
/// so all tests of exact values together raise a false alarm less than once in a million runs.
/// </remarks>
public abstract class ConsoleTest : IDisposable
{
    protected const string Noiseless = "--epsilon 1000";
    protected const string ThreeDays = "--from 2025-01-01 --to 2025-01-04 --every 1d";

    private static readonly Lazy<Task<EmbeddedSilo>> Silo = new(() => EmbeddedSilo.InMemoryAsync(CancellationToken.None));

    protected string Folder { get; } = Directory.CreateTempSubdirectory("cdp-test-").FullName;

    /// <summary>A name that no other test's stream has.</summary>
    protected string Name => Path.GetFileName(Folder);

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static Task<Outcome> Cdp(string line, string input = "") => Cdp(line, input, terminal => terminal);

    protected static Task<Outcome> OnScreen(string line, string input = "") =>
        Cdp(line, input, terminal => terminal with { OutputIsScreen = true, Width = 200 });

    /// <summary>Starts the real program, in the test's folder.</summary>
    protected Process Start(string line, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "cdp.dll"), .. ShellCommand.Split(line)])
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start);
    }

    protected string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    private protected static async Task<Outcome> Cdp(string line, string input, Func<Terminal, Terminal> adjust)
    {
        var words = ShellCommand.Split(line);
        var terminal = adjust(new Terminal(new MemoryStream(Encoding.UTF8.GetBytes(input)), new StringWriter { NewLine = "\n" }, new StringWriter { NewLine = "\n" }));
        var status = await Cli.RunAsync(words, terminal, words.Contains("--data") || words.Contains("--cluster") ? null : (await Silo.Value).Grains.PrivateStreams());
        return new Outcome(status, terminal.Output.ToString(), terminal.Error.ToString());
    }
}
