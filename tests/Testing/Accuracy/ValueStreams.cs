namespace ContinualDp.Testing.Accuracy;

/// <summary>Made-up streams of values, in shapes that strain a search in different ways.</summary>
internal static class ValueStreams
{
    public static readonly string[] Shapes = ["uniform", "clustered", "ascending", "one value", "one step", "mostly empty", "inserts then deletes"];

    public static long Point(Universe universe, Random random) => universe.Low + random.NextInt64(universe.Width);

    public static ValueEvent[][] Make(string shape, Universe universe, int steps, int elements, Random random)
    {
        var centres = Enumerable.Range(0, 3).Select(_ => Point(universe, random)).ToArray();
        var values = Enumerable.Range(0, elements).Select(i => shape switch
        {
            "clustered" => long.CreateSaturating((Int128)centres[i % 3] + random.Next(-2000, 2000)),
            "ascending" => universe.Low + (long)((Int128)universe.Width * i / elements),
            "one value" => centres[0],
            _ => Point(universe, random),
        }).ToList();
        List<ValueEvent> events = [.. values.Select(ValueEvent.Insert), .. shape == "inserts then deletes" ? values.Select(ValueEvent.Delete) : []];
        var byStep = events.Index().ToLookup(
            at => shape switch
            {
                "one step" => steps / 2,
                "mostly empty" => at.Index * 2 / events.Count * (steps - 2),
                _ => (int)((long)at.Index * steps / events.Count),
            },
            at => at.Item);
        return [.. Enumerable.Range(0, steps).Select(step => byStep[step].ToArray())];
    }

    /// <summary>Every ask that the kind answers, at a random point, at a stored value and at the universe's ends.</summary>
    public static Ask[] Asks(ValueSpec spec, PlainSet truth, Random random)
    {
        long[] points = [Point(spec.Universe, random), spec.Universe.Low, spec.Universe.High, .. truth.Sorted is [] ? [] : random.GetItems(truth.Sorted, 1)];
        return
        [
            .. points.SelectMany(point => (Ask[])[Ask.Predecessor(point), Ask.Successor(point), Ask.Nearest(point)]),
            .. spec is RangesSpec ? points.Select(point => Ask.Count(Math.Min(point, points[0]), Math.Max(point, points[0]))).Concat([Ask.Median, Ask.Quantile(0.07m), Ask.Quantile(1)]) : [],
        ];
    }

    /// <summary>Runs a stream and judges a set of asks after each step.</summary>
    public static List<(Ask Ask, ReleasedValue Answer, Verdict Verdict)> Run(ValueSpec spec, ValueEvent[][] steps, int seed)
    {
        using var stream = Seeded.Stream(spec, seed);
        var (random, truth) = (new Random(seed), new PlainSet(spec.Universe, spec is RangesSpec ranges ? ranges.Repeats : ((PredecessorSpec)spec).Repeats));
        return [.. steps.SelectMany(events =>
        {
            stream.Step(events);
            truth.Apply(events);
            var asks = Asks(spec, truth, random);
            return asks.Zip(stream.Query(asks).Values, (ask, answer) => (ask, answer, truth.Judge(ask, answer)));
        })];
    }
}
