using ContinualDp.Folding;
using ContinualDp.Keys;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;

namespace ContinualDp.Local;

/// <summary>Hosts a mechanism in this process, one step at a time. Nothing here waits.</summary>
internal sealed class LocalHost(NoiseSource noise) : MechanismHost(noise), ITreeHost, IKeysHost
{
    private KeyPart? _keys;

    public SortedCounts Values { get; } = new();

    public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => new(Array.ConvertAll(points, Values.CountBelow));

    public ITree TreeOf(NodeRule rule) => new LocalTree(rule, Noise);

    public async ValueTask<PassedKey[][]> RankAsync(KeysKind kind, KeyRule rule, StepRun run, long[] thresholds)
    {
        _keys ??= new KeyPart(kind, rule, Noise, new LocalKeyPages(kind));
        var shown = new PassedKey[thresholds.Length][];
        for (var i = 0; i < shown.Length; i++)
        {
            _keys.Add(run.First + i, run.Keys![i]);
            shown[i] = await _keys.CloseAsync(run.First + i, thresholds[i]);
        }

        return shown;
    }
}
