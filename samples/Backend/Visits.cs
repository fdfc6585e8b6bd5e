using System.Runtime.CompilerServices;
using ContinualDp;

namespace Backend;

/// <summary>Counts visits to pages, privately.</summary>
internal sealed class Visits(IGrainFactory grains, IConfiguration configuration) : IHostedService
{
    private PrivateStream<CategoryEvent> _stream = null!;
    private EventWriter<CategoryEvent> _writer = null!;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        var epsilon = configuration.GetValue("Epsilon", 1m);
        var stepLength = configuration.GetValue("StepLength", TimeSpan.FromSeconds(5));

        // Creating is harmless to repeat, so every start of every instance does it.
        var streams = grains.PrivateStreams();
        await streams.CreateBudgetAsync("site", new PrivacyBudget(epsilon), PrivacyUnit.Event, cancellationToken);
        var spec = new HistogramSpec
        {
            Categories = ["home", "search", "cart"],
            Privacy = new PrivacyBudget(epsilon),
            Schedule = Schedule.Every(stepLength),
            Budget = "site",
        };
        _stream = await streams.CreateAsync("visits", spec, cancellationToken);
        _writer = _stream.CreateWriter();
    }

    public async Task RecordAsync(string page, CancellationToken token)
    {
        await _writer.WriteAsync(new CategoryEvent(page), token);

        // Only for a caller who must know that the visit is stored. Requests that flush together share a write.
        await _writer.FlushAsync(token);
    }

    public Task<Release?> GetLatestAsync(CancellationToken token) => _stream.GetLatestAsync(token);

    public async IAsyncEnumerable<string> WatchAsync(long fromStep, [EnumeratorCancellation] CancellationToken token)
    {
        await foreach (var release in _stream.WatchAsync(fromStep, token))
        {
            var cart = release["cart"];
            yield return $"step {release.Step}: {cart.Value} ± {cart.Bound} visits to the cart";
        }
    }

    public async Task StopAsync(CancellationToken cancellationToken) => await _writer.DisposeAsync();
}
