using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Events;
using ContinualDp.Testing;

namespace ContinualDp.Engine.Tests.Writing;

public sealed class WriterTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    [Fact]
    public async Task A_repeated_batch_is_acknowledged_and_not_counted_even_after_the_last_step()
    {
        var stream = await CreateAsync(Counter with { Schedule = Schedule.Manual(2) });
        var producer = Guid.NewGuid();
        var (first, second) = (BatchOf(5, new Mark(producer, 0, 0, 1)), BatchOf(7, new Mark(producer, 0, 1, 2)));

        Assert.False(await stream.Link.WriteAsync(0, second, default));
        Assert.True(await stream.Link.WriteAsync(0, first, default));
        await stream.AdvanceAsync();
        await Cluster.DeactivateAllAsync();
        Assert.True(await stream.Link.WriteAsync(0, first, default));
        Assert.True(await stream.Link.WriteAsync(0, second, default));
        Assert.False(await stream.Link.WriteAsync(0, first, default));
        await stream.AdvanceAsync();

        Assert.True(await stream.Link.WriteAsync(0, second, default));
        Assert.Equal([5, 12], await CountsAsync(stream));
    }

    [Fact]
    public async Task A_batch_tied_to_a_step_is_not_taken_once_that_step_is_closed()
    {
        var stream = await CreateAsync(Counter);
        var mark = new Mark(Guid.NewGuid(), 1, 0, 42);
        await stream.Link.WriteAsync(0, BatchOf(5, mark), default);
        await Cluster.DeactivateAllAsync();
        Assert.Equal(1, await stream.Link.FindTokenAsync(0, mark.Producer, 1, [41, 42, 43], default));
        await stream.AdvanceAsync();

        Assert.False(await stream.Link.WriteAsync(0, BatchOf(5, mark), default));
        Assert.Equal([5], Values(await stream.AdvanceAsync()));
    }

    [Fact]
    public async Task Writers_that_arrive_together_share_a_write()
    {
        var stream = await CreateAsync(Counter);
        var before = Cluster.Storage.Writes;
        var gate = new TaskCompletionSource<WriteFate>();
        Cluster.Storage.Fate = _ => new(gate.Task);
        var writes = Enumerable.Range(0, 50).Select(_ => stream.Link.WriteAsync(0, BatchOf(1, new Mark(Guid.NewGuid(), 0, 0, 1)), default)).ToList();
        await Task.Delay(300);
        Assert.DoesNotContain(writes, write => write.IsCompleted);
        gate.SetResult(WriteFate.Succeeds);
        await Task.WhenAll(writes);

        Assert.InRange(Cluster.Storage.Writes - before, 1, 20);
        Assert.Equal([50], Values(await stream.AdvanceAsync()));
    }

    [Fact]
    public async Task A_full_disk_fails_the_flush_and_the_writer_keeps_its_events()
    {
        var stream = await ImpatientAsync(await CreateAsync(Counter));
        await using var writer = stream.CreateWriter();
        await writer.WriteAsync(default);
        Cluster.Storage.Fate = _ => new(WriteFate.Fails);
        await EventuallyAsync(async () => (await RefusedAsync(ErrorReason.Unavailable, () => writer.FlushAsync())).Message.Contains("disk is full, and # bytes", StringComparison.Ordinal));

        Cluster.Storage.Fate = _ => new(WriteFate.Succeeds);
        await EventuallyAsync(async () => await Record.ExceptionAsync(() => writer.FlushAsync()) is null);

        Assert.Equal([1], Values(await (await Streams.OpenAsync(stream.Name)).AdvanceAsync()));
    }

    [Fact]
    public async Task A_writer_pushes_back_when_two_batches_wait()
    {
        var stream = await CreateAsync(Counter);
        await using var writer = stream.CreateWriter();
        var gate = new TaskCompletionSource<WriteFate>();
        Cluster.Storage.Fate = _ => new(gate.Task);
        var (taken, write) = (0, Task.CompletedTask);
        for (; write.IsCompleted && taken < 3 * Limits.BatchEvents; taken++)
        {
            write = writer.WriteAsync(default).AsTask();
        }

        gate.SetResult(WriteFate.Succeeds);
        await write;

        Assert.Equal(2 * Limits.BatchEvents + 1, taken);
        Assert.Equal([taken], Values(await stream.AdvanceAsync()));
    }

    [Fact]
    public async Task An_invalid_event_is_refused_singly_and_its_neighbours_are_kept()
    {
        var stream = await CreateAsync(Counter);
        await using var writer = stream.CreateWriter();
        await writer.WriteAsync(default);
        await RefusedAsync(ErrorReason.InvalidInput, () => writer.WriteAsync(new CountEvent { Amount = 3 }).AsTask());
        await RefusedAsync(ErrorReason.InvalidInput, () => writer.WriteAsync(default, DateTimeOffset.UnixEpoch).AsTask());
        await writer.WriteAsync(default);

        Assert.Equal([2], Values(await stream.AdvanceAsync()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public async Task The_cap_on_a_user_holds_across_writers_steps_shards_and_restarts(int shards)
    {
        var stream = await CreateAsync(Counter with { MaxEventsPerUser = 3, Shards = shards, Schedule = Schedule.Manual(4) });
        var everyone = Enumerable.Range(0, 500).Select(user => new CountEvent { User = $"user {user}" }).ToList();
        for (var step = 0; step < 4; step++)
        {
            await Task.WhenAll(WriteAsync(stream, everyone), WriteAsync(stream, everyone.Take(100)));
            await stream.AdvanceAsync();
            await Cluster.DeactivateAllAsync();
        }

        Assert.Equal([600, 1100, 1500, 1500], await CountsAsync(stream));
    }

    private static Batch BatchOf(long count, Mark mark) => new([mark], [new BatchPart(mark.Step, ByteWriter.Bytes(new StepEvents { Changes = { new Change(0, count) } }.Write))]);
}
