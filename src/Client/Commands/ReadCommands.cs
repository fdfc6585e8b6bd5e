using ContinualDp.Client.Charts;
using ContinualDp.Client.CommandLine;
using ContinualDp.Client.Errors;
using ContinualDp.Client.Output;
using ContinualDp.Client.Specs;

namespace ContinualDp.Client.Commands;

/// <summary>The commands that show a stored stream's releases. None costs any privacy.</summary>
internal static class ReadCommands
{
    private static readonly Flag FromStep = new("--from-step", "N", "the first step to show");
    private static readonly Flag Key = new("--key", "TEXT", "one key of a keys stream, which may hold commas");

    public static Verb Get { get; } = new("get", "Show a stream's last release.", "cdp get visits --format json")
    {
        Operands = [StreamCommands.Name],
        Groups = [Destination.FlagsWithPlot, Call.StorageFlags],
        Action = GetAsync,
    };

    public static Verb History { get; } = new("history", "Show every release of a stream.", "cdp history visits --out visits.csv --plot visits.svg")
    {
        Operands = [StreamCommands.Name],
        Groups = [new("Steps", FromStep), Destination.FlagsWithPlot, Call.StorageFlags],
        Action = HistoryAsync,
    };

    public static Verb Watch { get; } = new("watch", "Show the last release and each new one, until the stream ends or Ctrl+C.", "cdp watch visits --from-step 1 --cluster localhost:30000")
    {
        Operands = [StreamCommands.Name],
        Groups = [new("Steps", FromStep), Destination.Flags, Call.StorageFlags],
        Action = WatchAsync,
    };

    public static Verb Query { get; } = new("query", "Ask about the last published step, at no further cost in privacy.", "cdp query visits --ask max,leaders:2")
    {
        Operands = [StreamCommands.Name],
        Groups = [new("Asking", SpecFlags.Ask, Key), Destination.FlagsWithPlot, Call.StorageFlags],
        Action = QueryAsync,
    };

    private static async Task GetAsync(Call call)
    {
        using var destination = new Destination(call);
        var stream = await call.OpenAtPresentAsync();
        Report.Show(destination, stream.Link, await stream.GetLatestAsync(call.Token));
    }

    private static async Task QueryAsync(Call call)
    {
        var given = call.Arguments;
        Ask[] asks = given[Key] switch
        {
            null => KindValues.Asks(given.Required(SpecFlags.Ask)),
            var key when string.IsNullOrWhiteSpace(key) => throw new InputException($"{Key} is empty. Give the key's text."),
            var key => [.. KindValues.Asks(given[SpecFlags.Ask]), Ask.Key(key)],
        };
        using var destination = new Destination(call);
        var stream = await call.OpenAtPresentAsync();
        Report.Show(destination, stream.Link, await stream.QueryAsync(asks, call.Token), stream.Link.Kind.SeriesOf(asks));
    }

    private static async Task HistoryAsync(Call call)
    {
        var first = call.Arguments.Whole(FromStep, 1, long.MaxValue) ?? 1;
        using var destination = new Destination(call);
        var stream = await call.OpenAtPresentAsync();
        var report = new Report(destination, stream.Link, TableDetail.EveryStep);
        await foreach (var release in stream.GetHistoryAsync(first, call.Token))
        {
            report.Add(new Moment(release));
        }

        report.Finish(first);
    }

    private static async Task WatchAsync(Call call)
    {
        var first = call.Arguments.Whole(FromStep, 1, long.MaxValue);
        using var destination = new Destination(call);
        var stream = await call.OpenAtPresentAsync();
        var writer = new ReleaseWriter(destination, stream.Link.Kind.Series, exactColumns: []);
        destination.Flush();
        try
        {
            await foreach (var release in first is { } step ? stream.WatchAsync(step, call.Token) : stream.WatchAsync(call.Token))
            {
                writer.Write(new Moment(release));
                destination.Flush();
            }

            call.Terminal.Note($"The stream '{stream.Name}' has ended.");
        }
        catch (OperationCanceledException) when (call.Token.IsCancellationRequested)
        {
            // Ctrl+C is the ordinary way to stop watching.
        }
    }
}
