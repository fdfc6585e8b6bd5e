using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Http.Tests.Writing;

/// <summary>One unit's events change nothing about how others are ordered, capped or kept, over HTTP or through a writer.</summary>
/// <remarks>At epsilon 1000 these streams draw noise other than 0 with a chance below 1e-9 in all, so releases show the sealed steps.</remarks>
[Collection(nameof(OwnHost))]
public sealed class IndependenceTests(OwnHost host)
{
    private const int Steps = 2;
    private const int Cap = 2;
    private const string Hours = "'privacy':{'epsilon':1000},'schedule':{'start':'1970-01-01T00:00:00Z','stepLength':'01:00:00','horizon':2}";

    private static readonly Gen<Sent> Events =
        Gen.Select(Gen.Int[0, 5], Gen.Int[0, 2], Gen.Int[-2, 2].Select(half => 30 * Math.Max(0, half)), Gen.Int[0, 9].Select(roll => roll == 0))
            .Select((unit, choice, minute, isBad) => new Sent(unit, choice, minute, isBad));

    private static readonly Gen<Way[]> Batchings = Gen.Select(Gen.Int[0, 3], Gen.Int[1, 7]).Select((lane, size) => new Way(lane, size)).Array[1, 4];

    private Api Api => host.Api;

    [Theory]
    [InlineData("")]
    [InlineData("{'member':'other','op':'leave','time':'1970-01-01T00:00:00Z'}")]
    public async Task PairsWithOneTime_AreHeardInOrder_WhereverRequestsEnd(string front)
    {
        var stream = await Api.CreateAsync($"'kind':'cardinality','protect':'event',{Hours}");
        var pairs = Enumerable.Range(0, 400).Select(i => $"{{'member':'{i / 2}','op':'{(i % 2 == 0 ? "join" : "leave")}','time':'1970-01-01T00:00:00Z'}}");
        foreach (var ten in pairs.Prepend(front).Where(item => item != "").Chunk(10))
        {
            (await Api.PostAsync(stream, string.Join(',', ten))).Is(204);
        }

        Assert.Equal([0L], (await Api.AdvanceAsync(stream)).Values);
    }

    [Fact]
    public async Task BadEvents_AreSkippedAndListed_OnRequest()
    {
        var stream = await Api.CreateAsync($"'kind':'counter','maxAmount':5,'maxEventsPerUser':9,{Hours}");
        string[] bad =
        [
            "{}", "null", "7", "{'user':'a','amount':'x'}", "{'user':'a','amont':1}", "{'user':'a','user':'b'}", "{'user':'\\ud800'}",
            "{'user':'a','time':'1999-01-01T00:00:00Z'}", $"{new string('[', 500)}{new string(']', 500)}",
        ];
        var body = $"{{'events':[{string.Join(',', bad.Select(item => $"{item},{{'user':'b'}}"))}]}}";

        (await Api.SendAsync("POST", $"{stream}/events", body, ("Idempotency-Key", "key"))).IsProblem(400);
        (await Api.SendAsync("POST", $"{stream}/events?bad=drop", body)).IsProblem(400, "refuse or skip");
        (await Api.SendAsync("POST", $"{stream}/events?bad=skip", "{'events':[{'user':'a'},{]}")).IsProblem(400, "well-formed");
        var replies = new List<Reply>();
        while (replies.Count < 2)
        {
            replies.Add((await Api.SendAsync("POST", $"{stream}/events?bad=skip", body, ("Idempotency-Key", "key"))).Is(200));
        }

        var skipped = replies[0].Json["skipped"]!.AsArray();
        Assert.Equal(bad.Select((_, index) => 2 * index), skipped.Select(item => (int)item!["index"]!));
        Assert.Contains("$.amont: there is no such field", (string)skipped[4]!["detail"]!);
        Assert.Equal(replies[0].Text, replies[1].Text);
        Assert.Equal([bad.Length], (await Api.AdvanceAsync(stream)).Values);
    }

    [Fact]
    public void TakingAMemberAway_MovesEachSizeByAtMostOne() => CheckNeighbours(
        $"'kind':'cardinality','method':'every-step','shards':3,{Hours}",
        sent => ($"'member':'{sent.Unit}','op':'{(sent.Choice == 0 ? "leave" : "join")}'", sent.Choice == 0 ? MemberEvent.Leave($"{sent.Unit}") : MemberEvent.Join($"{sent.Unit}")),
        differences => Assert.All(differences, step => Assert.InRange(step[0], 0, 1)));

    [Fact]
    public void TakingAUserAway_MovesTheStepsByAtMostTheCap() => CheckNeighbours(
        $"'kind':'histogram','categories':['0','1'],'maxEventsPerUser':{Cap},'shards':3,{Hours}",
        sent => ($"'user':'{sent.Unit}','category':'{sent.Choice}'", new CategoryEvent($"{sent.Choice}") { User = $"{sent.Unit}" }),
        differences => Assert.InRange(differences[0].Sum(Math.Abs) + differences[1].Zip(differences[0], (now, before) => Math.Abs(now - before)).Sum(), 0, Cap));

    // Both neighbours are cut into batches by count, so taking events away moves every later batch's ends.
    private void CheckNeighbours<TEvent>(string spec, Func<Sent, (string Json, TEvent Item)> make, Action<long[][]> assert) =>
        Gen.Select(Events.Array[10, 40], Batchings).Check(
            (events, ways) => Task.Run(async () =>
            {
                var with = await PublishAsync(spec, events, ways, make);
                var without = await PublishAsync(spec, [.. events.Where(sent => sent.Unit != 0)], ways, make);
                assert([.. with.Zip(without, (one, other) => one.Zip(other, (x, y) => x - y).ToArray())]);
            }).Wait(),
            iterations: 25);

    private async Task<List<List<long>>> PublishAsync<TEvent>(string spec, Sent[] events, Way[] ways, Func<Sent, (string Json, TEvent Item)> make)
    {
        var name = $"{Guid.NewGuid():N}";
        var path = await Api.CreateAsync(spec, name);
        var stream = await host.Cluster.Streams.OpenAsync<TEvent>(name);
        await using var first = stream.CreateWriter();
        await using var second = stream.CreateWriter();
        for (int at = 0, batch = 0; at < events.Length; at += ways[batch++ % ways.Length].Size)
        {
            var way = ways[batch % ways.Length];
            var part = events.Skip(at).Take(way.Size);
            if (way.Lane == 0)
            {
                var posted = part.Select(sent => $"{{{make(sent).Json},'time':'{(sent.IsBad ? "never" : $"{sent.Time:O}")}'}}");
                (await Api.SendAsync("POST", $"{path}/events?bad=skip", $"{{'events':[{string.Join(',', posted)}]}}")).Is(200);
                continue;
            }

            // Lane 3 holds its events back, so that later batches overtake them.
            var writer = way.Lane == 1 ? first : second;
            foreach (var sent in part.Where(sent => !sent.IsBad))
            {
                await writer.WriteAsync(make(sent).Item, sent.Time);
            }

            await (way.Lane == 3 ? Task.CompletedTask : writer.FlushAsync());
        }

        await stream.AdvanceToAsync(Steps);
        return await stream.GetHistoryAsync().Select(release => release.Values.Select(value => value.Value!.Value).ToList()).ToListAsync();
    }

    private sealed record Sent(int Unit, int Choice, int Minute, bool IsBad)
    {
        public DateTimeOffset Time => DateTimeOffset.UnixEpoch.AddMinutes(Minute);
    }

    private sealed record Way(int Lane, int Size);
}
