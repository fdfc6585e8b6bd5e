using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Engine.Tests.Shards;

/// <summary>What a shard's storage still holds of events and requests.</summary>
public sealed class RetentionTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private static readonly Schedule Hours = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromHours(1) };

    [Fact]
    public async Task One_event_far_ahead_keeps_no_other_in_storage()
    {
        var stream = await CreateAsync(Counter with { Schedule = Hours, MaxEventsPerUser = 1 });
        await using var writer = stream.CreateWriter();
        await writer.WriteAsync(new CountEvent { User = "early" }, DateTimeOffset.UnixEpoch.AddYears(100));
        for (var step = 0; step < 20; step++)
        {
            await WriteAsync(stream, Enumerable.Repeat(new CountEvent { User = "busy" }, 1000));
            await stream.AdvanceAsync();
        }

        await EventuallyAsync(() => Task.FromResult(ShardRecords(stream).Sum(record => record.Length) < 1000));
    }

    [Theory]
    [InlineData(Counted.Events, null, null, 3)]
    [InlineData(Counted.Users, null, "3", 3)]
    [InlineData(Counted.Users, "4", null, 5)]
    public async Task Users_leave_storage_when_their_period_and_stay_end(Counted count, string? window, string? reset, int lastStep)
    {
        var stream = await CreateAsync(Counter with
        {
            Count = count,
            MaxEventsPerUser = 1,
            Period = StepSpan.Steps(3),
            Window = window is null ? null : StepSpan.Parse(window),
            Reset = reset is null ? null : StepSpan.Parse(reset),
        });
        await WriteAsync(stream, Enumerable.Range(0, 1000).Select(user => new CountEvent { User = $"user {user}" }));
        await stream.AdvanceToAsync(lastStep - 1);
        Assert.InRange(ShardRecords(stream).Sum(record => record.Length), 16_000, int.MaxValue);

        await stream.AdvanceToAsync(lastStep);

        await EventuallyAsync(() => Task.FromResult(ShardRecords(stream).Sum(record => record.Length) < 1000));
    }

    [Fact]
    public async Task Users_leave_storage_with_the_window_while_others_keep_coming()
    {
        const int Users = 500;
        var stream = await CreateAsync(Counter with { Count = Counted.Users, Period = StepSpan.Steps(1), Window = StepSpan.Steps(4) });
        for (var step = 1; step <= 12; step++)
        {
            await WriteAsync(stream, Enumerable.Range(step * Users, Users).Select(user => new CountEvent { User = $"user {user}" }));
            await (step == 6 ? Cluster.DeactivateAllAsync() : Task.CompletedTask);

            Assert.Equal([Users * Math.Min(step, 4)], Values(await stream.AdvanceAsync()));

            // A row takes 20 bytes, so a fifth step's would not fit.
            await EventuallyAsync(() => Task.FromResult(ShardRecords(stream).Sum(record => record.Length) < 4.5 * Users * 20));
        }
    }

    // Amounts are marks: each is stored in the five bytes that only its own event has.
    [Fact]
    public void Events_stay_until_their_step_is_published_and_no_longer() => Gen.Select(Gen.Int[1, 40].Array[1, 12].Array[1, 8], Gen.Int[0, 3]).Check(
        (rounds, reloadAt) => Task.Run(async () =>
        {
            var stream = await CreateAsync(new RangesSpec { Privacy = Noiseless, Schedule = Hours, Universe = new(0, 1L << 40) });
            await using var writer = stream.CreateWriter();
            List<(long Step, long Value)> written = [];
            long published = 0;
            foreach (var (round, aheads) in rounds.Index())
            {
                foreach (var ahead in aheads)
                {
                    // An insert with its delete leaves nothing in the table of values.
                    written.Add((published + ahead, (1L << 33) + 7919L * written.Count));
                    await writer.WriteAsync(ValueEvent.Insert(written[^1].Value), Hours.EndOf(published + ahead - 1).Value);
                    await writer.WriteAsync(ValueEvent.Delete(written[^1].Value), Hours.EndOf(published + ahead - 1).Value);
                }

                await writer.FlushAsync();
                await (round == reloadAt ? Cluster.DeactivateAllAsync() : Task.CompletedTask);
                await stream.AdvanceToAsync(published += aheads[0] / 4 + 1);
                await EventuallyAsync(() => Task.FromResult(written.All(item => Holds(stream, item.Value) == item.Step > published)));
            }
        }).Wait(),
        iterations: 10);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task A_token_is_stored_under_a_secret_and_still_matches(long step)
    {
        const long Digest = 0x1234_5678_9ABC_DEF1;
        var (stream, producer) = (await CreateAsync(Counter), Guid.NewGuid());
        Task<bool> WriteAsync(long token) => stream.Link.WriteAsync(0, new Batch([new Mark(producer, step, 0, token)], []), default);

        Assert.True(await WriteAsync(Digest));
        await Cluster.DeactivateAllAsync();

        Assert.False(Holds(stream, Digest));
        Assert.Equal((true, false), (await WriteAsync(Digest), await WriteAsync(Digest + 2)));
    }

    private bool Holds(PrivateStream stream, long number) =>
        ShardRecords(stream).Any(record => record.AsSpan().IndexOf(ByteWriter.Bytes(writer => writer.Number(number))) >= 0);

    private IEnumerable<byte[]> ShardRecords(PrivateStream stream) =>
        Cluster.Storage.Records.Where(record => record.Key.StartsWith($"shard-{stream.Link.Id:N}", StringComparison.Ordinal)).Select(record => record.Value.Bytes);
}
