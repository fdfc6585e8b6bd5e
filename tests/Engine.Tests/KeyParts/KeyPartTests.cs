using System.Text;
using ContinualDp.Testing;

namespace ContinualDp.Engine.Tests.KeyParts;

public sealed class KeyPartTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private static readonly KeysSpec Keys = new() { Privacy = new(1m, 1e-6m) };

    [Fact]
    public void Any_number_of_shards_publishes_what_one_process_does_through_restarts() => KeyStreams.Any.Check(
        (spec, events) => Task.Run(async () =>
        {
            TestCluster.UseKey(7);
            using var local = Seeded.Stream(spec, 7);
            PrivateStream<CategoryEvent>[] streams = [await CreateAsync(spec), await CreateAsync(spec with { Shards = 4 })];
            foreach (var (index, step) in events.Select(step => step.Select(item => KeyStreams.Event(spec, item)).ToList()).Index())
            {
                var expected = local.Step(step);
                await (index % 5 == 4 ? Cluster.DeactivateAllAsync() : Task.CompletedTask);
                foreach (var stream in streams)
                {
                    await WriteAsync(stream, step);
                    var release = await stream.AdvanceAsync();
                    Assert.Equal(expected.Values, release.Values);
                    Assert.Equal(expected.AbsentBelow, release.AbsentBelow);
                }
            }
        }).Wait(),
        iterations: 20);

    [Theory]
    [InlineData("3", null, Counted.Events, 3)]
    [InlineData("3", null, Counted.Users, 4)]
    [InlineData(null, "3", Counted.Events, 3)]
    public async Task A_hidden_key_leaves_storage_with_its_window(string? window, string? reset, Counted count, int goneAfter)
    {
        var spec = Keys with { Window = window is null ? null : StepSpan.Parse(window), Reset = reset is null ? null : StepSpan.Parse(reset) };
        var stream = await CreateAsync(spec with { Count = count, MaxEventsPerUser = 1, Period = StepSpan.Steps(1), Shards = 2 });
        var (once, often) = ($"once {stream.Name}", $"often {stream.Name}");
        await WriteAsync(stream, Enumerable.Range(0, 9).Select(user => new CategoryEvent(user == 0 ? once : often) { User = $"{user}" }));

        Assert.Empty((await stream.AdvanceAsync()).Values);
        await EventuallyAsync(() => Task.FromResult(!IsStored(once)));
        await stream.AdvanceToAsync(2);
        Assert.True(IsStored(often));
        await stream.AdvanceToAsync(goneAfter);
        Assert.False(IsStored(often));
    }

    [Fact]
    public async Task Many_keys_make_no_large_record_and_deleting_leaves_none()
    {
        var stream = await CreateAsync(Keys with { Top = 3 });
        await WriteAsync(stream, Enumerable.Range(0, 120_300).Select(i => new CategoryEvent($"{Math.Max(0, i - 299)}")));
        await stream.AdvanceAsync();
        await Cluster.DeactivateAllAsync();
        var records = Cluster.Storage.Records.Where(record => record.Key.StartsWith($"keys-{stream.Link.Id:N}", StringComparison.Ordinal));

        Assert.Equal("0", Assert.Single((await stream.AdvanceAsync()).Values).Series);
        Assert.InRange(records.Max(record => record.Value.Bytes.Length), 200_000, 300_000);
        await stream.DeleteAsync();
        Assert.Empty(records);
    }

    private bool IsStored(string key) => Cluster.Storage.Records.Values.Any(record => record.Bytes.AsSpan().IndexOf(Encoding.UTF8.GetBytes(key)) >= 0);
}
