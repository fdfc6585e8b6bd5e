using Microsoft.Data.Sqlite;

namespace ContinualDp.Hosting.Sqlite;

/// <summary>A record's bytes, and the ETag under which they were written.</summary>
internal sealed record RecordVersion(string ETag, byte[] Content);

/// <summary>Replaces a record, or with no next version deletes it, if it has the expected ETag. An absent record has none.</summary>
internal sealed record RecordChange(string Name, string? ExpectedETag, RecordVersion? Next);

/// <summary>The table of records in a data folder. It does one thing at a time, and fails with <see cref="ContinualDpException"/> only.</summary>
internal sealed class RecordDatabase : IDisposable
{
    private readonly Lock _gate = new();
    private readonly DataFolder _folder;
    private readonly SqliteConnection _connection;
    private readonly SqliteCommand _read;
    private readonly SqliteCommand _readETag;
    private readonly SqliteCommand _write;
    private readonly SqliteCommand _delete;

    private RecordDatabase(DataFolder folder, SqliteConnection connection)
    {
        (_folder, _connection) = (folder, connection);
        _read = new("SELECT etag, content FROM records WHERE name = $name", connection);
        _readETag = new("SELECT etag FROM records WHERE name = $name", connection);
        _write = new("INSERT INTO records VALUES ($name, $etag, $content) ON CONFLICT DO UPDATE SET etag = $etag, content = $content", connection);
        _delete = new("DELETE FROM records WHERE name = $name", connection);
    }

    public static RecordDatabase Open(string path)
    {
        var folder = DataFolder.Claim(path);
        try
        {
            return new RecordDatabase(folder, DatabaseFile.Open(folder.DatabasePath));
        }
        catch (Exception error)
        {
            folder.Dispose();
            throw DatabaseFile.Explain(error, folder.DatabasePath);
        }
    }

    public RecordVersion? Read(string name) => Use(() =>
    {
        using var row = Bind(_read, name).ExecuteReader();
        return row.Read() ? new RecordVersion(row.GetString(0), row.GetFieldValue<byte[]>(1)) : null;
    });

    /// <summary>Applies changes in order, in one durable transaction, and tells for each whether its ETag matched.</summary>
    public bool[] Commit(IEnumerable<RecordChange> changes) => Use(() =>
    {
        try
        {
            _connection.Execute("BEGIN IMMEDIATE");
            bool[] applied = [.. changes.Select(TryApply)];
            _connection.Execute("COMMIT");
            return applied;
        }
        finally
        {
            // After some errors SQLite has rolled back by itself.
            if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
            {
                _connection.Execute("ROLLBACK");
            }
        }
    });

    /// <summary>Empties the write-ahead log, which still holds what has been deleted or replaced.</summary>
    public void EmptyLog() => Execute("PRAGMA wal_checkpoint(TRUNCATE)");

    public object? Execute(string sql) => Use(() => _connection.Execute(sql));

    public void Dispose()
    {
        Array.ForEach([_read, _readETag, _write, _delete], command => command.Dispose());
        _connection.Dispose();
        _folder.Dispose();
    }

    private static SqliteCommand Bind(SqliteCommand command, string name, RecordVersion? version = null)
    {
        command.Parameters.Clear();
        command.Parameters.AddWithValue("$name", name);
        if (version is not null)
        {
            command.Parameters.AddWithValue("$etag", version.ETag);
            command.Parameters.AddWithValue("$content", version.Content);
        }

        return command;
    }

    private bool TryApply(RecordChange change)
    {
        if (Bind(_readETag, change.Name).ExecuteScalar() as string != change.ExpectedETag)
        {
            return false;
        }

        Bind(change.Next is null ? _delete : _write, change.Name, change.Next).ExecuteNonQuery();
        return true;
    }

    private T Use<T>(Func<T> work)
    {
        try
        {
            lock (_gate)
            {
                return work();
            }
        }
        catch (Exception error)
        {
            throw DatabaseFile.Explain(error, _folder.DatabasePath);
        }
    }
}
