using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace ContinualDp.Testing.Audit;

/// <summary>Keeps every different measurement of the product's meters as text, with its tags.</summary>
internal sealed class MetricRecorder : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentDictionary<string, bool> _entries = [];

    public MetricRecorder()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == Grains.Monitoring.Telemetry.Name)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<int>(Record);
        _listener.SetMeasurementEventCallback<long>(Record);
        _listener.SetMeasurementEventCallback<double>(Record);
        _listener.Start();
    }

    public IEnumerable<string> Entries => _entries.Keys;

    public void Dispose() => _listener.Dispose();

    // A fraction's digits could spell a marked number by chance.
    private void Record<T>(Instrument instrument, T value, ReadOnlySpan<KeyValuePair<string, object>> tags, object state) =>
        _entries.TryAdd($"{instrument.Meter.Name} {instrument.Name} {value:0} {string.Join(' ', tags.ToArray())}", true);
}
