using ContinualDp.Noise;
using ContinualDp.Streams;

namespace ContinualDp.Testing.Audit;

/// <summary>A case as a library user meets it: public events in, releases out. Only its key is chosen, so that runs repeat.</summary>
internal sealed class PublicStream : IDisposable
{
    private readonly NoiseSource _noise;
    private readonly IDisposable _stream;

    public PublicStream(AuditCase item, NoiseSource noise)
    {
        _noise = noise;
        (_stream, Step) = item.Enforced switch
        {
            CounterSpec spec => Start(item, spec),
            CategorySpec spec => Start(item, spec),
            KeysSpec spec => Start(item, spec),
            MeasureSpec spec => Start(item, spec),
            ValueSpec spec => Start(item, spec),
            var spec => Start(item, (CardinalitySpec)spec),
        };
    }

    /// <summary>Adds the events and closes the step.</summary>
    public Func<IEnumerable<AuditEvent>, Release> Step { get; }

    public void Dispose()
    {
        _stream.Dispose();
        (_noise as IDisposable)?.Dispose();
    }

    private (IDisposable, Func<IEnumerable<AuditEvent>, Release>) Start<TEvent>(AuditCase item, StreamSpec<TEvent> spec)
    {
        var stream = new LocalStream<TEvent>(spec, item.Tamper(_noise), new Choice(spec.Method, item.Calibration), AuditCase.Queries);
        return (stream, events => stream.Step(events.Select(raw => raw.As<TEvent>())));
    }
}
