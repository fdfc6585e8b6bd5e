using ContinualDp.Streams;
using ContinualDp.Writing;

namespace ContinualDp;

/// <summary>Sends events to a stream in batches, each counted exactly once through retries and crashes of silos. Thread-safe.</summary>
/// <remarks>
/// An event is safe once a flush has returned. If a flush fails as <see cref="ErrorReason.Unavailable"/>, the writer keeps
/// its events and goes on trying: flush again, and do not write them again.
/// </remarks>
public sealed class EventWriter<TEvent> : IAsyncDisposable
{
    private readonly StreamSpec<TEvent> _spec;
    private readonly Schedule _schedule;
    private readonly TimeProvider _clock;
    private readonly WriterSet _siblings;
    private readonly BatchWriter _batches;

    internal EventWriter(StreamLink link, WriterSet siblings)
    {
        (_spec, _schedule, _clock, _siblings) = ((StreamSpec<TEvent>)link.Kind.Spec, link.Schedule, link.Client.Options.TimeProvider, siblings);
        siblings.Add(_batches = new BatchWriter(link));
    }

    /// <summary>Queues an event for the present step, and waits only while the queue is full. If it throws, the event was not taken.</summary>
    /// <exception cref="ContinualDpException">The event is not valid, the stream takes no more, or the queue stayed full.</exception>
    public ValueTask WriteAsync(TEvent item, CancellationToken cancellationToken = default) =>
        AddAsync(item, _schedule.Clock == StepClock.Wall ? _schedule.StampAt(DateTimeOffset.MaxValue, _clock.GetUtcNow()) : 0, cancellationToken);

    /// <summary>Queues an event for the step that covers <paramref name="time"/>, or for the oldest open one if that is closed.</summary>
    /// <remarks>On the wall clock, a time in the future counts as the present.</remarks>
    /// <exception cref="ContinualDpException">The event is not valid, the time is after the last step, or the schedule has no times.</exception>
    public ValueTask WriteAsync(TEvent item, DateTimeOffset time, CancellationToken cancellationToken = default) =>
        AddAsync(item, _schedule.StampAt(time, _clock.GetUtcNow()), cancellationToken);

    /// <summary>Returns once all events written so far are stored.</summary>
    /// <exception cref="ContinualDpException">They could not be stored.</exception>
    public Task FlushAsync(CancellationToken cancellationToken = default) => _batches.FlushAsync(cancellationToken);

    /// <summary>Flushes and stops.</summary>
    /// <exception cref="ContinualDpException">Some events could not be stored.</exception>
    public ValueTask DisposeAsync()
    {
        _siblings.Remove(_batches);
        return _batches.DisposeAsync();
    }

    private ValueTask AddAsync(TEvent item, long step, CancellationToken token) =>
        _batches.TryAdd(_spec.Read(item), step) is { } room ? WaitAndAddAsync(room, item, step, token) : default;

    // The stamp is taken before waiting, so that a full queue moves no event to a later step.
    private async ValueTask WaitAndAddAsync(Task? room, TEvent item, long step, CancellationToken token)
    {
        for (; room is not null; room = _batches.TryAdd(_spec.Read(item), step))
        {
            await _batches.WaitAsync(room, token);
        }
    }
}
