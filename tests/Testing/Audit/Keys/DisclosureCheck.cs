using ContinualDp.Binary;
using ContinualDp.Counting;
using ContinualDp.Keys;
using ContinualDp.Noise;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Testing.Audit;

/// <summary>Checks that noisy counts and the floor alone decide what a keys stream shows and answers.</summary>
/// <remarks>One neighbour has no noise, and the other just enough to cancel its extra event. Nothing is sampled.</remarks>
internal static class DisclosureCheck
{
    private const int Steps = 3;

    /// <summary>What is wrong in one method's cases.</summary>
    public static IEnumerable<string> Run(IEnumerable<AuditCase> cases) =>
        from item in cases
        where item.Spec is KeysSpec
        from top in (int[])[1, 1000]
        from problem in Problems(item.On((KeysSpec)item.Spec with { Top = top }))
        select $"{item}, top {top}: {problem}";

    private static IEnumerable<string> Problems(AuditCase item)
    {
        var rule = (KeyRule)item.Calibration;
        var tally = new Tally(rule.Plan, item.Spec.CreateKind());
        int[] thresholds = [.. Enumerable.Range(1, Steps).Select(step => (int)rule.Threshold(tally.Error(step), step))];
        var (maker, floor, many) = (new EventMaker(item.Spec), (int)rule.Floor, thresholds.Max());
        List<(int, AuditEvent)> Crowd(int step, string key, int count) =>
        [
            .. Enumerable.Range(0, count)
                .Select(i => (step, new AuditEvent(maker.HasSubjects ? $"{step} {key} {i}" : null, Categories: [key]) { Time = 2 })),
        ];
        Neighbours Pair(string description, int step, string key, List<(int, AuditEvent)> others) => Neighbours.Of(
            description, Steps, others, [(step, new AuditEvent(maker.HasSubjects ? EventMaker.Target : null, Categories: [key]))]);

        Neighbours[] pairs =
        [
            Pair("is alone in touching a shown key", 2, "c0", Crowd(1, "c0", many)),
            Pair("spells a key first, and in its own way", 1, " C0", Crowd(1, "c0", many)),
            Pair("is the first of a key that ties", 1, "c1", [.. Crowd(1, "c0", many), .. Crowd(1, "c1", many)]),
            Pair("lifts a key that will tie to the floor", 1, "c1", [
                .. Crowd(1, "c1", floor - 1), .. Crowd(2, "c0", many + floor - 1), .. Crowd(2, "c1", many)]),
            Pair("has a key that nobody else has", 1, "c2", Crowd(1, "c0", many)),
            Pair("lifts a hidden key to the floor", 1, "c2", Crowd(1, "c2", floor - 1)),
            Pair("lifts a true count to the threshold", 1, "c2", Crowd(1, "c2", thresholds[0] - 1)),
        ];
        foreach (var pair in pairs.Where(pair => !LookAlike(item, pair)))
        {
            yield return $"equal noisy counts give away an event that {pair.Description}";
        }

        int Shown(int count, long noise) => Publish(item, [[.. Crowd(1, "c0", count).Select(one => one.Item2)]], (_, _) => noise)[0].Count;
        if ((Shown(floor - 1, 1L << 40), Shown(floor, 1L << 40), Shown(thresholds[0] - 1, 0), Shown(thresholds[0], 0)) != (0, 1, 0, 1))
        {
            yield return "the floor or the threshold is not the one whose delta was measured";
        }
    }

    private static bool LookAlike(AuditCase item, Neighbours pair)
    {
        var differences = Difference.Between(new ShardedHistory(item, pair.Without), new ShardedHistory(item, pair.With));
        var shift = Shifts.For(item, differences, [], (_, _) => 0);
        static byte[] Bytes(List<Answers> seen) => ByteWriter.Bytes(writer => seen.ForEach(answers => answers.Write(writer)));
        return Bytes(Publish(item, pair.Without, (_, _) => 0)).SequenceEqual(Bytes(Publish(item, pair.With, (law, at) => -shift(law, at))));
    }

    // Each release, followed by the answers to a query for every word.
    private static List<Answers> Publish(AuditCase item, AuditEvent[][] steps, Func<NoiseLaw, NoiseAddress, Int128> noise)
    {
        var choice = new Choice(item.Spec.Method, item.Calibration);
        using var stream = new LocalStream<CategoryEvent>((KeysSpec)item.Spec, new ComputedNoise(noise), choice);
        List<Answers> seen = [];
        foreach (var (index, events) in steps.Index())
        {
            var published = stream.Step(events.Select(raw => raw.As<CategoryEvent>()));
            Release[] releases = [published, stream.Query([.. KeyWords.All.Select(Ask.Key)])];
            seen.AddRange(releases.Select(release => item.Misreport(steps[..(index + 1)], release.Answers)));
        }

        return seen;
    }
}
