using ContinualDp.Testing;
using ContinualDp.Testing.Audit;

namespace ContinualDp.Engine.Tests.Audit;

/// <summary>The audit runs without grains. What it finds holds for a cluster because, under one key, the two publish the same.</summary>
public sealed class AuditedOnGrainsTests(ClusterFixture fixture) : ClusterTest(fixture)
{
    private const int Steps = 4;

    [Fact]
    public async Task Every_method_publishes_what_was_audited_through_restarts_and_shows_nothing_of_the_open_step()
    {
        // At this epsilon a few hundred events make tests fire, and the noise is still far from zero.
        var cases = Catalogue.Cases(Steps, 4).OrderByDescending(item => item.Spec.MaxEventsPerUser).DistinctBy(item => item.Name);
        var runs = cases.Select((item, seed) => item.Spec switch
        {
            CounterSpec spec => RunAsync(item, spec, seed),
            CategorySpec spec => RunAsync(item, spec, seed),
            ValueSpec spec => RunAsync(item, spec, seed),
            var spec => RunAsync(item, (CardinalitySpec)spec, seed),
        }).Select(run => run.GetAsyncEnumerator()).ToList();

        var restarts = 0;
        for (; (await Task.WhenAll(runs.Select(run => run.MoveNextAsync().AsTask()))).All(goesOn => goesOn); restarts++)
        {
            await Cluster.DeactivateAllAsync();
        }

        Assert.Equal(Steps, restarts);
    }

    // Pauses for a restart while each step is open.
    private async IAsyncEnumerable<int> RunAsync<TEvent>(AuditCase item, StreamSpec<TEvent> spec, int seed)
    {
        var schedule = spec.Schedule with { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromDays(1) };
        var history = Neighbours.For(spec, Steps, [], [1000], 1).Single().With;
        using var noise = Seeded.Noise(seed);
        var audited = new ShardedHistory(item, history).Close(noise).Answers;
        TestCluster.UseKey(seed);
        var stream = await CreateAsync(spec with { Schedule = schedule });
        IReadOnlyList<Ask> asks = spec switch { ValueSpec values => values.Asks, SummarySpec summary => summary.Asks, _ => null };
        Release published = null;
        for (var step = 1; step <= Steps; step++)
        {
            foreach (var events in history[step - 1].GroupBy(raw => raw.Writer).OrderBy(own => own.Key))
            {
                await using var writer = stream.CreateWriter();
                foreach (var raw in events)
                {
                    await writer.WriteAsync(raw.As<TEvent>(), schedule.EndOf(step - 1).Value.AddSeconds(raw.Time));
                }
            }

            yield return step;
            Assert.Equal(published?.Values, (await (asks is null ? stream.GetLatestAsync() : stream.QueryAsync(asks)))?.Values);
            published = await stream.AdvanceAsync();
            Assert.True(published.Values.SequenceEqual(published.Values.Select((value, index) => new ReleasedValue(value.Series, audited[step - 1][index]))), $"{item}, step {step}");
        }
    }
}
