using ContinualDp.Hosting;

namespace ContinualDp.Client.Sending;

/// <summary>A throw-away silo that starts in the background, and that a refusal need not wait for.</summary>
internal sealed class ScratchSilo : IDisposable
{
    private readonly TaskCompletionSource<bool> _isWanted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task<EmbeddedSilo?> _starting;

    /// <summary>Starts the silo after a task, or as soon as it is needed.</summary>
    public ScratchSilo(Task startAfter) => _starting = Task.Run(async () =>
    {
        await Task.WhenAny(_isWanted.Task, startAfter);
        return _isWanted.Task is { IsCompleted: true, Result: false } ? null : await EmbeddedSilo.InMemoryAsync(CancellationToken.None);
    });

    public async Task<PrivateStream> CreateAsync(StreamSpec spec, CancellationToken token)
    {
        _isWanted.TrySetResult(true);
        return await (await _starting.WaitAsync(token))!.Grains.PrivateStreams().CreateAsync("scratch", spec, token);
    }

    /// <summary>Stops the silo in the background: it holds nothing that the end of the process could lose.</summary>
    public void Dispose()
    {
        _isWanted.TrySetResult(false);
        _ = Task.Run(async () => await ((await _starting)?.DisposeAsync() ?? default));
    }
}
