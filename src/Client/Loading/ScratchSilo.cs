using ContinualDp.Hosting;

namespace ContinualDp.Client.Loading;

/// <summary>A throw-away silo that starts in the background, and that a refusal need not wait for.</summary>
internal sealed class ScratchSilo : IDisposable
{
    private readonly Task<EmbeddedSilo> _starting = Task.Run(() => EmbeddedSilo.InMemoryAsync(CancellationToken.None));

    public async Task<PrivateStream> CreateAsync(StreamSpec spec, CancellationToken token) =>
        await (await _starting.WaitAsync(token)).Grains.PrivateStreams().CreateAsync("scratch", spec, token);

    /// <summary>Stops the silo in the background: it holds nothing that the end of the process could lose.</summary>
    public void Dispose() => _ = Task.Run(async () => await (await _starting).DisposeAsync());
}
