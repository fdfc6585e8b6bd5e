namespace ContinualDp.Bench.Accuracy;

/// <summary>The synthetic workload of DP-SQLP (arXiv:2303.18086): users with a few events each, over a million keys.</summary>
internal sealed class SqlpWorkload
{
    public const int Keys = 1_000_000;
    public const int EventsPerUser = 32;

    private const int MostEvents = 100_000;

    public SqlpWorkload(int users, int steps, Random random)
    {
        var activity = Cumulative(MostEvents, events => Math.Pow(events + 26, -6.738));
        var popularity = Cumulative(Keys, rank => Math.Pow(rank + 1000, -1.4));
        Steps = [.. Enumerable.Range(0, steps).Select(_ => new List<(int, int)>())];
        List<int> kept = [];
        for (var user = 0; user < users; user++)
        {
            var times = new int[1 + Draw(activity, random)];
            foreach (ref var time in times.AsSpan())
            {
                time = random.Next(steps);
            }

            Array.Sort(times);
            kept.Clear();
            for (var i = 0; i < times.Length; i++)
            {
                var key = Draw(popularity, random);
                Steps[times[i]].Add((user, key));
                Counts[key] += i < EventsPerUser ? 1 : 0;
                if (kept.Count < EventsPerUser && !kept.Contains(key))
                {
                    kept.Add(key);
                    CappedCounts[key]++;
                }
            }
        }
    }

    public List<(int User, int Key)>[] Steps { get; }

    /// <summary>Each key's count among every user's first 32 events, with repeats.</summary>
    public int[] Counts { get; } = new int[Keys];

    /// <summary>Each key's count among every user's first 32 different keys, which is what the stream's caps keep.</summary>
    public int[] CappedCounts { get; } = new int[Keys];

    private static double[] Cumulative(int count, Func<int, double> weight)
    {
        double sum = 0;
        return [.. Enumerable.Range(1, count).Select(number => sum += weight(number))];
    }

    private static int Draw(double[] cumulative, Random random) =>
        cumulative.AsSpan().BinarySearch(random.NextDouble() * cumulative[^1]) is var place && place < 0 ? ~place : place;
}
