namespace ContinualDp.Testing.Audit;

/// <summary>Two streams of raw events, by step, of which the second has one unit of privacy more.</summary>
internal sealed record Neighbours(string Description, AuditEvent[][] Without, AuditEvent[][] With)
{
    private const int TimesInAStep = 1000;

    /// <summary>Pairs built to cost as much as they can, followed by random ones.</summary>
    /// <param name="spec">The spec.</param>
    /// <param name="steps">The length of each stream.</param>
    /// <param name="places">The two steps at which a built pair differs.</param>
    /// <param name="loads">The numbers of other events that bring a built pair to either side of a threshold.</param>
    /// <param name="randomPairs">How many random pairs follow.</param>
    public static IEnumerable<Neighbours> For(StreamSpec spec, int steps, (int First, int Second)[] places, int[] loads, int randomPairs)
    {
        var maker = new EventMaker(spec);

        // Pairs that differ in a period choose their own steps.
        return places.Take(spec.Period is null ? places.Length : 1)
            .SelectMany(place => loads.SelectMany(load => Built(maker, spec, steps, place.First, place.Second, load)))
            .Concat(places.Take(1).Select(place => Overtaking(maker, steps, place.First)))
            .Concat(Enumerable.Range(0, randomPairs).Select(seed => Random(maker, spec, steps, loads.Max(), seed)));
    }

    private static IEnumerable<Neighbours> Built(EventMaker maker, StreamSpec spec, int steps, int first, int second, int load)
    {
        var (heavy, where) = (maker.Heaviest(EventMaker.Target), $"steps {first} and {second}, load {load}");
        List<(int, AuditEvent)> others = [.. maker.Load(load, 1).Select(item => (1, item))];
        if (spec.Period is not null)
        {
            foreach (var pair in PeriodNeighbours.Built(spec, steps, others))
            {
                yield return pair;
            }
        }
        else if (spec is CardinalitySpec && maker.ProtectsSubjects)
        {
            yield return Of($"a member who stays; {where}", steps, others, [(first, heavy)]);
            yield return Of($"a member who comes and goes; {where}", steps, others, [
                (first, heavy), .. Enumerable.Range(second, steps - second + 1).Select(step => (step, heavy with { IsRemoval = (step - second) % 2 == 0 }))]);
        }
        else if (maker.ProtectsSubjects)
        {
            yield return Of($"a user past the cap at once; {where}", steps, others, [
                .. maker.PastEveryCap(EventMaker.Target).Select(item => (first, item))]);
            yield return Of($"a user past the cap later; {where}", steps, others, [(first, heavy), .. Enumerable.Repeat((second, heavy), 4)]);
        }
        else
        {
            yield return Of($"an event that another repeats; {where}", steps, [.. others, (second, heavy)], [(first, heavy)]);
        }
    }

    // Many subjects' events alternate between two writers, and the extra ones come first. Their amount is as low as the others' is high.
    private static Neighbours Overtaking(EventMaker maker, int steps, int step)
    {
        var (random, heavy) = (new Random(1), maker.Heaviest(EventMaker.Target));
        return Of(
            "events that move the end of later batches",
            steps,
            [.. Enumerable.Range(1, 240).Select(time => (step, maker.Any($"other {time / 4}", random) with { Time = time }))],
            [.. Enumerable.Repeat((step, maker.Opposite(heavy)), maker.ProtectsSubjects ? 5 : 1)]);
    }

    private static Neighbours Random(EventMaker maker, StreamSpec spec, int steps, int load, int seed)
    {
        // Events crowd into a few steps, where their order and their batches matter.
        var random = new Random(seed);
        int[] busy = [.. Enumerable.Range(0, 4).Select(_ => random.Next(1, steps + 1))];
        (int Step, AuditEvent Event) Any(string subject) =>
            (busy[random.Next(busy.Length)], maker.Any(subject, random) with { Time = random.Next(TimesInAStep) });
        string[] subjects = ["ann", "bob", "cy", maker.ProtectsSubjects ? "dee" : EventMaker.Target];
        List<(int, AuditEvent)> others =
        [
            .. Enumerable.Range(0, 40).Select(_ => Any(subjects[random.Next(subjects.Length)])),
            .. busy.Distinct().SelectMany(step => maker.Load((int)Math.Pow(load, random.NextDouble()), step).Select(item => (step, item)))
        ];
        var description = $"random pair {seed}";
        if (spec.Period is not null)
        {
            return PeriodNeighbours.Around(description, spec, steps, busy[0], others, () => Any(EventMaker.Target).Event, random);
        }

        var count = maker.ProtectsSubjects ? random.Next(1, 8) : 1;
        return Of(description, steps, others, [.. Enumerable.Range(0, count).Select(_ => Any(EventMaker.Target))]);
    }

    public static Neighbours Of(
        string description, int steps, List<(int Step, AuditEvent Event)> others, List<(int Step, AuditEvent Event)> unit)
    {
        AuditEvent[][] BySteps(IEnumerable<(int Step, AuditEvent Event)> events)
        {
            var byStep = events.OrderBy(item => item.Event.Time).ToLookup(item => item.Step, item => item.Event);
            return [.. Enumerable.Range(1, steps).Select(step => byStep[step].ToArray())];
        }

        return new(description, BySteps(others), BySteps(others.Concat(unit)));
    }
}
