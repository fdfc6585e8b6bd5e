using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Gives scripted noise, and meanwhile puts each call to the real noise, to see whether that keeps the addresses apart.</summary>
/// <remarks>
/// An address's print is its draw at a scale of 2^32 under each of two keys. Among a million addresses, two prints would agree by chance
/// less than once in 1e8 times.
/// </remarks>
internal sealed class DrawLog(Func<NoiseAddress, Int128> script) : NoiseSource, IDisposable
{
    private const double Scale = 1L << 32;

    private readonly KeyedNoise _first = Seeded.Noise(1);
    private readonly KeyedNoise _second = Seeded.Noise(2);
    private readonly Dictionary<NoiseAddress, (long, long)> _prints = [];
    private NoiseAddress? _unsteady;

    private delegate void Call(NoiseSource source, NoiseLaw law, Span<Int128> values);

    public IEnumerable<NoiseAddress> Addresses => _prints.Keys;

    /// <summary>The addresses that were drawn more than once.</summary>
    public HashSet<NoiseAddress> Repeated { get; } = [];

    public override void Fill(NoiseLaw law, NoiseAddress first, Span<Int128> values) =>
        Record(law, first, values.Length, values, (source, wide, prints) => source.Fill(wide, first, prints));

    public override void FillRows(NoiseLaw law, NoiseAddress first, int nodes, Span<Int128> values) =>
        Record(law, first, nodes, values, (source, wide, prints) => source.FillRows(wide, first, nodes, prints));

    public IEnumerable<string> Problems()
    {
        if (_unsteady is { } unsteady)
        {
            yield return $"{unsteady} gives two different draws";
        }

        Dictionary<(long, long), NoiseAddress> owners = new(_prints.Count);
        foreach (var (address, print) in _prints)
        {
            if (!owners.TryAdd(print, address))
            {
                yield return $"{owners[print]} and {address} give the same draw";
                yield break;
            }
        }
    }

    public void Dispose()
    {
        _first.Dispose();
        _second.Dispose();
    }

    private void Record(NoiseLaw law, NoiseAddress first, int nodes, Span<Int128> values, Call call)
    {
        var others = new Int128[values.Length];
        call(_first, law with { Scale = Scale }, values);
        call(_second, law with { Scale = Scale }, others);
        for (var i = 0; i < values.Length; i++)
        {
            var address = first with { Node = first.Node + (ulong)(i % nodes), Step = first.Step + i / nodes };
            var print = ((long)values[i], (long)others[i]);
            if (!_prints.TryAdd(address, print))
            {
                Repeated.Add(address);
                _unsteady ??= _prints[address] == print ? null : address;
            }

            values[i] = script(address);
        }
    }
}
