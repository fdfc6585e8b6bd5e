using Orleans.Storage;

namespace ContinualDp.Hosting.Sqlite;

/// <summary>Durable grain storage for one silo, with atomic ETag checks. It owns the database.</summary>
internal sealed class SqliteGrainStorage(RecordDatabase database) : IGrainStorage, IDisposable
{
    private readonly GroupCommitter _committer = new(database);

    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var found = await _committer.ReadAsync(NameOf(stateName, grainId));
        grainState.State = found is null ? Activator.CreateInstance<T>() : RecordSerializer.Instance.Deserialize<T>(new BinaryData(found.Content));
        (grainState.ETag, grainState.RecordExists) = (found?.ETag, found is not null);
    }

    // A random ETag never comes back, not even after the record is deleted or the file is restored from a backup.
    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        ChangeAsync(NameOf(stateName, grainId), grainState, new RecordVersion($"{Guid.NewGuid():N}", RecordSerializer.Instance.Serialize(grainState.State).ToArray()));

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await ChangeAsync(NameOf(stateName, grainId), grainState, next: null);
        grainState.State = Activator.CreateInstance<T>();
    }

    public void Dispose() => _committer.Dispose();

    private static string NameOf(string stateName, GrainId grainId) => $"{grainId}/{stateName}";

    private async Task ChangeAsync<T>(string name, IGrainState<T> state, RecordVersion? next)
    {
        if (!await _committer.ChangeAsync(new RecordChange(name, state.ETag, next)))
        {
            throw new InconsistentStateException($"The record '{name}' has changed since it was read.");
        }

        (state.ETag, state.RecordExists) = (next?.ETag, next is not null);
    }
}
