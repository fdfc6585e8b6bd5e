using ContinualDp.Events;
using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Checks that no two draws of a stream coincide, in streams that are longer or wider than every block.</summary>
/// <remarks>A method may read one draw again, as a tree does to subtract a node. What must not happen is that a draw has two jobs.</remarks>
internal static class AddressCheck
{
    private const long Decisive = 1L << 50;

    /// <summary>What is wrong in one method's cases.</summary>
    public static IEnumerable<string> Run(IEnumerable<AuditCase> cases) =>
        Trials.Largest(cases).SelectMany(trial => Problems(trial).Select(problem => $"{trial}: {problem}"));

    private static IEnumerable<string> Problems(Trial trial)
    {
        var item = trial.Case;
        var (empty, dense) = (History(trial, []), History(trial, [.. new EventMaker(trial.Spec).Keys()]));

        // Where every key differs at every step, two jobs for one draw need two different shifts.
        if (!new PairLoss(item, empty, dense).CanBeAligned(address => address.Purpose == NoisePurpose.Comparison))
        {
            yield return "no shift of the draws turns an empty stream's output into a full one's";
        }

        var mayFire = item.TestsAbove(dense.Steps[0].Select(change => change.Key));
        Int128 FiringThrough(long last, NoiseAddress address) => !item.IsComparison(address) ? 0
            : address.Purpose == NoisePurpose.Comparison && address.Step <= last && mayFire(address) ? Decisive : -Decisive;

        using var log = new DrawLog(address => FiringThrough(trial.Steps, address));
        dense.Run(log);
        foreach (var problem in log.Problems().Concat(SharedByTests(item, log)))
        {
            yield return problem;
        }

        // All tests fire through some step. After that, the thresholds of those that did must have no more say.
        foreach (var last in item.IsLinear ? [] : BlockSizes.Edges.Prepend(2).Prepend(1).Where(step => step < trial.Steps))
        {
            var early = new ScriptedNoise((_, address) => FiringThrough(last, address));
            new ShardedHistory(item, dense.Steps[..(int)last]).Run(early);
            bool IsSpent(NoiseAddress address) => address.Purpose == NoisePurpose.Threshold && mayFire(address) && early.Drawn.ContainsKey(address);
            var longer = new ShardedHistory(item, dense.Steps[..((int)last + 1)]);
            var plain = longer.Run(new ComputedNoise((_, address) => FiringThrough(last, address)));
            if (!plain.IsSameAs(longer.Run(new ComputedNoise((_, address) => IsSpent(address) ? -4 * Decisive : FiringThrough(last, address)))))
            {
                yield return $"a threshold's noise is used again after its test fired by step {last}";
            }
        }
    }

    private static IEnumerable<string> SharedByTests(AuditCase item, DrawLog log)
    {
        if (log.Repeated.Where(item.IsComparison).Take(1).ToList() is [var repeated])
        {
            yield return $"{repeated} serves two comparisons";
        }

        var tests = log.Addresses.Where(address => address.Purpose == NoisePurpose.Comparison).DistinctBy(address => (address.Node, address.Level));
        if (log.Addresses.Count(address => address.Purpose == NoisePurpose.Threshold) < tests.Count())
        {
            yield return "there are fewer threshold draws than tests";
        }
    }

    private static ShardedHistory History(Trial trial, long[] keys)
    {
        var random = new Random(1);
        Change[] Step() => Array.ConvertAll(keys, key => new Change(key, random.Next(1, 1000)));
        return new ShardedHistory(trial.Case, Enumerable.Range(0, trial.Steps).Select(_ => Step()).ToArray());
    }
}
