using Microsoft.Extensions.Time.Testing;

namespace ContinualDp.Engine.Tests.Shards;

/// <summary>One event more can fill a batch and so change when the others arrive. That must not change their effect.</summary>
public sealed class EventOrderTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private static readonly CardinalitySpec Set = new()
    {
        Privacy = Noiseless,
        Method = Method.EveryStep,
        Schedule = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromDays(1), Horizon = 3 },
    };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Which_writer_s_batch_arrives_first_does_not_matter(int flushedFirst)
    {
        var clock = new FakeTimeProvider();
        var streams = Cluster.Connect(new PrivateStreamsOptions { TimeProvider = clock, FlushEvery = TimeSpan.FromHours(1) });
        var set = await streams.CreateAsync(Cluster.NewName(), Set);
        EventWriter<MemberEvent>[] writers = [set.CreateWriter(), set.CreateWriter()];
        (int Writer, MemberEvent Event)[] history =
        [
            (0, MemberEvent.Join("ann")), (1, MemberEvent.Leave("ann")), (1, MemberEvent.Join("bob")), (0, MemberEvent.Leave("bob")), (1, MemberEvent.Join("cy")),
        ];
        foreach (var (writer, item) in history)
        {
            clock.Advance(TimeSpan.FromTicks(1));
            await writers[writer].WriteAsync(item);
        }

        await writers[flushedFirst].DisposeAsync();
        await writers[1 - flushedFirst].DisposeAsync();

        Assert.Equal([1], Values(await set.AdvanceAsync()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Where_a_batch_ends_does_not_matter_for_late_events_of_different_steps(bool isSplit)
    {
        var set = await CreateAsync(Set);
        await set.AdvanceToAsync(2);
        await using var writer = set.CreateWriter();
        await writer.WriteAsync(MemberEvent.Join("ann"), Set.Schedule.EndOf(1).Value);
        await (isSplit ? writer.FlushAsync() : Task.CompletedTask);
        await writer.WriteAsync(MemberEvent.Leave("ann"), Set.Schedule.EndOf(0).Value);

        Assert.Equal([1], Values(await set.AdvanceAsync()));
    }

    [Fact]
    public async Task A_clock_that_is_set_back_keeps_a_writer_s_order()
    {
        var clock = new FakeTimeProvider();
        var set = await Cluster.Connect(new PrivateStreamsOptions { TimeProvider = clock }).CreateAsync(Cluster.NewName(), Set);
        await using var writer = set.CreateWriter();
        await writer.WriteAsync(MemberEvent.Join("ann"));
        clock.AdjustTime(clock.GetUtcNow() - TimeSpan.FromSeconds(1));
        await writer.WriteAsync(MemberEvent.Leave("ann"));

        Assert.Equal([0], Values(await set.AdvanceAsync()));
    }

    [Fact]
    public async Task Equal_times_take_effect_in_order_of_acknowledgement_across_writers()
    {
        var set = await CreateAsync(Set);
        await using var first = set.CreateWriter();
        await using var second = set.CreateWriter();
        for (var member = 0; member < 20; member++)
        {
            var (joins, leaves) = member % 2 == 0 ? (first, second) : (second, first);
            await joins.WriteAsync(MemberEvent.Join($"{member}"), DateTimeOffset.UnixEpoch);
            await joins.FlushAsync();
            await leaves.WriteAsync(MemberEvent.Leave($"{member}"), DateTimeOffset.UnixEpoch);
            await leaves.FlushAsync();
        }

        Assert.Equal([0], Values(await set.AdvanceAsync()));
    }
}
