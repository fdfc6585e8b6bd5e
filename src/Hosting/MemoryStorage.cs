using Orleans.Storage;

namespace ContinualDp.Hosting;

/// <summary>Storage for a throw-away silo. Orleans' own memory storage copies each record through a grain, which was much of a short run.</summary>
/// <remarks>Records are never changed once written, so they are kept by reference.</remarks>
internal sealed class MemoryStorage : IGrainStorage
{
    private readonly Dictionary<(string, GrainId), (object? State, string ETag)> _records = [];
    private readonly Lock _gate = new();

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        lock (_gate)
        {
            grainState.RecordExists = _records.TryGetValue((stateName, grainId), out var record);
            (grainState.State, grainState.ETag) = ((T)record.State!, record.ETag);
        }

        return Task.CompletedTask;
    }

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => ChangeAsync((stateName, grainId), grainState, $"{Guid.NewGuid():N}");

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => ChangeAsync((stateName, grainId), grainState, nextETag: null);

    private Task ChangeAsync<T>((string, GrainId) key, IGrainState<T> state, string? nextETag)
    {
        lock (_gate)
        {
            if (_records.GetValueOrDefault(key).ETag != state.ETag)
            {
                throw new InconsistentStateException("The record has changed since it was read.");
            }

            _records.Remove(key);
            if (nextETag is not null)
            {
                _records.Add(key, (state.State, nextETag));
            }

            (state.ETag, state.RecordExists) = (nextETag, nextETag is not null);
        }

        return Task.CompletedTask;
    }
}
