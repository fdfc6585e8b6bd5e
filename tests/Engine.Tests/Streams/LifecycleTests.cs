using ContinualDp.Testing;

namespace ContinualDp.Engine.Tests.Streams;

public sealed class LifecycleTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    [Fact]
    public async Task A_histogram_publishes_its_running_counts()
    {
        var visits = await CreateAsync(new HistogramSpec { Categories = ["home", "cart"], Privacy = Noiseless });
        Assert.Null(await visits.GetLatestAsync());

        await WriteAsync(visits, new("cart"), new(" CART"), new("help"));
        var first = await visits.AdvanceAsync();
        await WriteAsync(visits, new CategoryEvent("home"));
        var second = await visits.AdvanceAsync();

        Assert.Equal([0, 2, 1], Values(first));
        Assert.Equal([1, 2, 1], Values(second));
        Assert.Equal(["home", "cart", "(other)"], second.Values.Select(value => value.Series));
        Assert.Equal(2, (await visits.GetLatestAsync()).Step);
    }

    [Fact]
    public async Task Creating_again_opens_the_stream_only_with_the_same_spec()
    {
        var stream = await CreateAsync(Counter);
        await CountAsync(stream, 3);

        var again = await Streams.CreateAsync(stream.Name, Counter with { Privacy = new(1000.00m) });

        Assert.Equal([3], Values(await again.AdvanceAsync()));
        await RefusedAsync(ErrorReason.Conflict, () => Streams.CreateAsync(stream.Name, Counter with { Shards = 2 }));
        await RefusedAsync(ErrorReason.Conflict, () => Streams.OpenAsync<CategoryEvent>(stream.Name));
        await RefusedAsync(ErrorReason.NotFound, () => Streams.OpenAsync("never created"));
    }

    [Theory]
    [InlineData("")]
    [InlineData(" padded")]
    [InlineData("a/b")]
    [InlineData("..")]
    [InlineData("bell\a")]
    public Task A_name_that_would_be_unsafe_elsewhere_is_refused(string name) => RefusedAsync(ErrorReason.InvalidInput, () => Streams.CreateAsync(name, Counter));

    [Fact]
    public async Task Advancing_to_a_step_again_returns_the_same_release()
    {
        var stream = await CreateAsync(Counter with { Privacy = new(0.01m) });
        var release = await stream.AdvanceToAsync(5);
        await stream.AdvanceToAsync(9);
        await Cluster.DeactivateAllAsync();

        Assert.Equal(release.Values, (await stream.AdvanceToAsync(5)).Values);
        Assert.Equal(9, (await stream.DescribeAsync()).LastStep);
    }

    [Fact]
    public async Task At_its_horizon_a_stream_is_finished_and_refuses_writes()
    {
        var stream = await CreateAsync(Counter with { Schedule = Schedule.Manual(2) });
        await RefusedAsync(ErrorReason.Finished, () => stream.AdvanceToAsync(3));
        await stream.AdvanceToAsync(2);

        Assert.Equal(StreamStatus.Finished, (await stream.DescribeAsync()).Status);
        await RefusedAsync(ErrorReason.Finished, () => stream.AdvanceAsync());
        await RefusedAsync(ErrorReason.Finished, () => CountAsync(stream, 1));
    }

    [Fact]
    public async Task A_closed_stream_keeps_its_history_and_publishes_nothing_more()
    {
        var stream = await CreateAsync(Counter with { Shards = 3 });
        await CountAsync(stream, 2);
        await stream.AdvanceAsync();
        await CountAsync(stream, 5);
        await stream.CloseAsync();
        await Cluster.DeactivateAllAsync();

        Assert.Equal(StreamStatus.Closed, (await stream.DescribeAsync()).Status);
        Assert.Equal([2], await CountsAsync(stream));
        await RefusedAsync(ErrorReason.Finished, () => stream.AdvanceAsync());
        await RefusedAsync(ErrorReason.Finished, () => CountAsync(stream, 1));
    }

    [Fact]
    public async Task Deleting_leaves_only_an_empty_head_and_a_new_stream_shares_nothing_with_the_old()
    {
        var before = Cluster.Storage.Records.Keys.ToHashSet();
        var spec = Counter with { Shards = 2, MaxEventsPerUser = 1 };
        var old = await CreateAsync(spec);
        await WriteAsync(old, Enumerable.Range(0, 3000).Select(user => new CountEvent { User = $"u{user}" }));
        await old.AdvanceToAsync(3000);
        await WriteAsync(old, Enumerable.Range(0, 3000).Select(user => new CountEvent { User = $"v{user}" }));
        Assert.Contains(old.Name, await Streams.ListAsync());

        await old.DeleteAsync();

        var head = Assert.Single(Cluster.Storage.Records.Keys.Except(before), name => !name.StartsWith("directory", StringComparison.Ordinal));
        Assert.InRange(Cluster.Storage.Records[head].Bytes.Length, 1, 64);
        Assert.DoesNotContain(old.Name, await Streams.ListAsync());
        var fresh = await Streams.CreateAsync(old.Name, spec);
        await old.DeleteAsync();
        await WriteAsync(fresh, new CountEvent { User = "u1" });
        Assert.Equal([1], Values(await fresh.AdvanceAsync()));
        await RefusedAsync(ErrorReason.NotFound, () => old.GetLatestAsync());
        await RefusedAsync(ErrorReason.NotFound, () => WriteAsync(old, new CountEvent { User = "u1" }));
    }

    [Fact]
    public async Task Any_later_call_finishes_a_close_that_was_cut_short()
    {
        var stream = await CreateAsync(Counter);
        await CountAsync(stream, 4);
        var writes = 0;
        Cluster.Storage.Fate = _ => new(Interlocked.Increment(ref writes) > 2 ? WriteFate.Fails : WriteFate.Succeeds);
        await RefusedAsync(ErrorReason.Unavailable, async () => await (await ImpatientAsync(stream)).AdvanceAsync());
        Cluster.Storage.Fate = _ => new(WriteFate.Succeeds);

        Assert.Equal([4], Values(await stream.GetLatestAsync()));
    }

    [Fact]
    public async Task History_is_whole_across_many_pages_and_a_restart()
    {
        var stream = await CreateAsync(new HistogramSpec { Categories = [.. Enumerable.Range(0, 300).Select(i => $"c{i}")], Privacy = new(1m) });
        List<Release> seen = [];
        for (var step = 0; step < 150; step++)
        {
            seen.Add(await stream.AdvanceAsync());
        }

        await stream.AdvanceToAsync(3000);
        await Cluster.DeactivateAllAsync();
        var history = await stream.GetHistoryAsync().ToListAsync();

        Assert.Equal(Enumerable.Range(1, 3000).Select(step => (long)step), history.Select(release => release.Step));
        Assert.Equal(seen.Select(Values), history.Take(150).Select(Values));
        Assert.Equal(Values(history[76]), Values(await stream.GetHistoryAsync(77).FirstAsync()));
    }

    [Fact]
    public async Task Watching_resumes_from_a_step_with_no_gap_or_repeat_and_ends_with_the_stream()
    {
        var stream = await CreateAsync(Counter with { Schedule = Schedule.Manual(40) });
        await stream.AdvanceToAsync(10);
        var watching = stream.WatchAsync(fromStep: 7).Select(release => release.Step).ToListAsync().AsTask();
        for (var step = 13; step <= 40; step += 3)
        {
            await stream.AdvanceToAsync(step);
        }

        Assert.Equal(Enumerable.Range(7, 34).Select(step => (long)step), await watching);
        Assert.Equal([40], await stream.WatchAsync().Select(release => release.Step).ToListAsync());
    }

    [Fact]
    public async Task More_values_than_the_limit_are_refused_in_one_command() =>
        Assert.Contains("100,000,000", (await RefusedAsync(ErrorReason.InvalidInput, async () => await (await CreateAsync(Counter)).AdvanceToAsync(200_000_000))).Message);
}
