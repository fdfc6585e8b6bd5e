using ContinualDp.Binary;
using ContinualDp.Folding;
using ContinualDp.Grains.Storage;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Engine.Tests.Storage;

public sealed class StorageStructureTests
{
    [Fact]
    public void A_paged_log_reads_like_a_list_through_trims_and_reloads() => Gen.Select(Gen.Int[0, 2500], Gen.Int[0, 99]).Array[0, 700].Check(
        actions => Task.Run(async () =>
        {
            var storage = new TestStorage();
            var (head, stored) = await HeadRecord.OpenAsync(new RecordStore(storage), "log");
            var (log, sizes, trimmed) = (new PagedLog(head, stored), new List<int>(), 0);
            foreach (var (size, action) in actions)
            {
                log.Append(new byte[size]);
                sizes.Add(size);
                await log.TrimAsync(trimmed = action == 0 ? Math.Max(trimmed, size % sizes.Count) : trimmed);
                await head.CommitAsync(log.Save);
                if (action < 5)
                {
                    (head, stored) = await HeadRecord.OpenAsync(new RecordStore(storage), "log");
                    log = new PagedLog(head, stored);
                    var from = size % sizes.Count;
                    Assert.Equal(sizes.Select((length, i) => (i + 1L, length)).Skip(Math.Max(trimmed, from)), await log.ReadAsync(from + 1).Select(entry => (entry.Number, entry.Content.Length)).ToListAsync());
                }
            }

            await log.TrimAsync(long.MaxValue);
            await head.CommitAsync(log.Save);
            Assert.Single(storage.Records);
        }).Wait(),
        iterations: 6);

    [Fact]
    public void A_logged_table_keeps_its_rows_and_its_size_through_sweeps_and_reloads() => Gen.Select(Gen.Int[1, 400], Gen.Int, Gen.Int[1, 30]).Check(
        (keys, seed, reloadEvery) => Task.Run(async () =>
        {
            var (storage, random, plain) = (new TestStorage(), new Random(seed), new long[keys]);
            var (head, stored) = await HeadRecord.OpenAsync(new RecordStore(storage), "table");
            var table = new LoggedTable(new HashTable(), head, stored);
            for (var commit = 1; commit <= 600; commit++)
            {
                foreach (var key in random.GetItems([.. Enumerable.Range(0, keys)], 60))
                {
                    table[(UInt128)key] = plain[key] = random.Next(3);
                }

                await table.LogAsync(table.TakeEdits());
                await table.TidyAsync();
                await head.CommitAsync(table.Save);
                if (commit % reloadEvery == 0)
                {
                    (head, stored) = await HeadRecord.OpenAsync(new RecordStore(storage), "table");
                    await (table = new LoggedTable(new HashTable(), head, stored)).LoadAsync();
                    Assert.Equal(plain, plain.Select((_, key) => table[(UInt128)key]));
                }
            }

            // Without sweeps the log would hold over 100,000 bytes.
            Assert.InRange(storage.Records.Values.Sum(record => record.Bytes.Length), 1, 25_000);
        }).Wait(),
        iterations: 12);

    [Fact]
    public async Task A_stale_head_can_overwrite_nothing()
    {
        var store = new RecordStore(new TestStorage());
        var (one, other) = ((await HeadRecord.OpenAsync(store, "head")).Head, (await HeadRecord.OpenAsync(store, "head")).Head);
        var page = one.AddPage(ByteWriter.Bytes(writer => writer.Text("first")));
        await one.CommitAsync(writer => writer.Number(page));
        var stalePage = other.AddPage(ByteWriter.Bytes(writer => writer.Text("second")));

        await Assert.ThrowsAsync<ContinualDpException>(() => other.CommitAsync(writer => writer.Number(stalePage)));

        var (head, content) = await HeadRecord.OpenAsync(store, "head");
        Assert.Equal("first", (await head.ReadPageAsync(content.Number())).Text());
    }
}
