using ContinualDp.Hosting.Sqlite;

namespace ContinualDp.Hosting.Tests;

internal static class FullDisk
{
    /// <summary>Past this size, or its present one if that is larger, SQLite fails just as it does on a full disk.</summary>
    public static void LimitPages(this RecordDatabase database, int pages) => database.Execute($"PRAGMA max_page_count = {pages}");
}
