using ContinualDp.Client.CommandLine;

namespace ContinualDp.Client;

/// <summary>One run of a command.</summary>
internal sealed class Call(Arguments arguments, Terminal terminal, PrivateStreams? connection, CancellationToken token) : IAsyncDisposable
{
    public Arguments Arguments => arguments;

    public Terminal Terminal => terminal;

    /// <summary>Cancelled by Ctrl+C.</summary>
    public CancellationToken Token => token;

    /// <summary>The exit status, where the command does not throw.</summary>
    public int Status { get; set; }

    public PrivateStreams? Connection => connection;

    public ValueTask DisposeAsync() => default;
}
