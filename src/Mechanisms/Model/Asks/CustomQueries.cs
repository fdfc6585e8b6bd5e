using ContinualDp.Noise;

namespace ContinualDp.Asks;

/// <summary>The queries that a host has registered, by name.</summary>
internal sealed class CustomQueries(IReadOnlyDictionary<string, MonotoneQuery> queries)
{
    private const int Probes = 64;

    public static CustomQueries None { get; } = new(new Dictionary<string, MonotoneQuery>());

    public MonotoneQuery Find(string name) => queries.GetValueOrDefault(name) ?? throw AskParser.Refuse(Ask.Custom(name), "names a query that is not registered where the stream runs");

    /// <summary>Tries a query on made-up counts. That catches mistakes such as a sum of categories, and proves nothing.</summary>
    public void Probe(string name, int categories)
    {
        var (query, draws) = (Find(name), new Int128[categories]);
        using var madeUp = new KeyedNoise(new byte[BlockCipher.KeyBytes]);
        for (var probe = 0; probe < Probes; probe++)
        {
            madeUp.Fill(NoiseLaw.Laplace(1 << (probe % 16)), new NoiseAddress(NoisePurpose.Estimate, 0, probe), draws);
            var counts = Array.ConvertAll(draws, draw => probe == 0 ? 0 : (long)Int128.Abs(draw) - probe % 3);
            long[] raised = [.. counts.Select((count, i) => count + (probe % 2 == 0 || draws[i] > 0 ? 1 : 0))];
            if ((Int128)query(raised) - query(counts) is var rise && (rise < 0 || rise > 1 || (probe == 0 && query(counts) != 0)))
            {
                throw AskParser.Refuse(Ask.Custom(name), "would not be private: its query must give 0 for all zeros, and rise by 0 or 1 when counts rise by 1");
            }
        }
    }
}
