namespace ContinualDp.Testing.Faults;

/// <summary>A stream of some kind, method and shape for each seed.</summary>
internal static class Workloads
{
    public const int Steps = 10;

    private static readonly Func<Random, IWorkload>[] Kinds = [Counter, Histogram];

    public static IWorkload For(int seed) => Kinds[seed % Kinds.Length](new Random(seed));

    private static Workload<CountEvent> Counter(Random random)
    {
        var cap = Cap(random);
        return new Workload<CountEvent>(
            Varied(new CounterSpec { Privacy = new(1m, 1e-6m), MaxAmount = 9, MaxEventsPerUser = cap }, random),
            (dice, writer) => new CountEvent { Amount = dice.Next(1, 20), User = User(cap, dice, writer) });
    }

    private static Workload<CategoryEvent> Histogram(Random random)
    {
        var (cap, names) = (Cap(random), Seeded.Names(random.Next(1, 60)));
        return new Workload<CategoryEvent>(
            Varied(new HistogramSpec { Privacy = new(1m, 1e-6m), Categories = names, MaxCategoriesPerEvent = 2, MaxEventsPerUser = cap }, random),
            (dice, writer) => new CategoryEvent(dice.GetItems(names, 3)) { User = User(cap, dice, writer) });
    }

    private static long? Cap(Random random) => random.Next(2) == 0 ? null : random.Next(1, 6);

    private static string User(long? cap, Random random, int writer) => cap is null ? null : $"user {writer} {random.Next(50)}";

    private static StreamSpec<TEvent> Varied<TEvent>(StreamSpec<TEvent> spec, Random random)
    {
        spec = spec with
        {
            Shards = random.Next(1, 4),
            Schedule = new() { Start = DateTimeOffset.UnixEpoch, StepLength = TimeSpan.FromHours(1), Horizon = random.Next(3) == 0 ? null : Steps },
        };
        var methods = spec.CreateKind().Candidates().Where(candidate => candidate.Obstacle is null).ToList();
        return spec with { Method = methods[random.Next(methods.Count)].Method };
    }
}
