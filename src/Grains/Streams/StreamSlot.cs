using ContinualDp.Asks;
using ContinualDp.Grains.Calls;
using ContinualDp.Grains.Storage;

namespace ContinualDp.Grains.Streams;

/// <summary>Holds the stream of one name in memory, lets one change run at a time, and discards the memory when one fails.</summary>
internal sealed class StreamSlot(RecordStore store, IGrainFactory grains, CustomQueries queries, string name)
{
    private readonly TurnLock _turns = new();
    private LiveStream? _stream;

    /// <summary>The stream for reading. This does not wait for a change in progress.</summary>
    public ValueTask<LiveStream> GetAsync(Guid id) => _stream?.Definition.Id == id ? new(_stream) : new(ChangeAsync(id, Task.FromResult));

    public async ValueTask<LiveStream?> CurrentAsync() => _stream ?? await _turns.RunAsync(() => RefreshAsync(null));

    /// <summary>The stream as it is stored now; made by <paramref name="define"/> if there is none.</summary>
    public Task<LiveStream> OpenAsync(Func<StreamDefinition>? define = null) => _turns.RunAsync(async () =>
        await RefreshAsync(define) ?? throw new ContinualDpException(ErrorReason.NotFound, $"There is no stream named '{name}'."));

    /// <summary>Runs a change in its turn; with <paramref name="afresh"/>, on memory that is checked against storage first.</summary>
    public Task<T> ChangeAsync<T>(Guid id, Func<LiveStream, Task<T>> change, bool afresh = false) => _turns.RunAsync(async () =>
    {
        var stream = _stream?.Definition.Id == id && !afresh ? _stream : await RefreshAsync(null);
        if (stream?.Definition.Id != id)
        {
            throw new ContinualDpException(ErrorReason.NotFound, $"The stream '{name}' was deleted.");
        }

        try
        {
            return await change(stream);
        }
        catch
        {
            _stream = null;
            throw;
        }
    });

    public Task DeleteAsync(Guid id) => _turns.RunAsync(async () =>
    {
        if (await RefreshAsync(null) is { } stream && stream.Definition.Id == id)
        {
            _stream = null;
            await stream.Record.EnterAsync(StreamPhase.Deleting);
            await stream.FinishDeletingAsync();
        }

        return true;
    });

    // Loading finishes a creation or deletion that a crash cut short.
    private async Task<LiveStream?> RefreshAsync(Func<StreamDefinition>? define)
    {
        if (_stream is not null && await _stream.Record.IsCurrentAsync())
        {
            return _stream;
        }

        _stream = null;
        while (await StreamRecord.LoadAsync(store, name, define) is { } record)
        {
            var stream = await LiveStream.RestoreAsync(grains, queries, name, record);
            if (record.Phase == StreamPhase.Deleting)
            {
                await stream.FinishDeletingAsync();
                continue;
            }

            if (record.Phase == StreamPhase.Creating)
            {
                await stream.FinishCreatingAsync();
            }

            return _stream = stream;
        }

        return null;
    }
}
