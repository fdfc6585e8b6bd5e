using ContinualDp.Noise;

namespace ContinualDp.Testing.Audit;

/// <summary>Checks what all else assumes of the real noise: one independent draw of the stated law for each key and address.</summary>
/// <remarks>Under fresh seeds, all of it together would raise a false alarm with a chance below 1e-6.</remarks>
internal static class NoiseCheck
{
    private static readonly NoiseAddress Somewhere = new(NoisePurpose.Counting, uint.MaxValue - 100, 7, 3);
    private static readonly NoiseLaw[] WideLaws = [NoiseLaw.Laplace(1e9), NoiseLaw.Gaussian(1e9)];

    /// <summary>Each property, with what is wrong with it.</summary>
    public static IEnumerable<(string Property, IEnumerable<string> Problems)> Run(Func<NoiseSource, NoiseSource> tamper)
    {
        using var keyed = Seeded.Noise(1);
        var noise = tamper(keyed);
        yield return ("a block is its single draws", WideLaws.SelectMany(law => Blocks(noise, law)));
        yield return ("every bit of an address counts", WideLaws.SelectMany(law => Bits(law, tamper)));
        yield return ("nearby draws are independent", WideLaws.SelectMany(law => Dependence(noise, law)));
        yield return ("draws follow their law", LawCheck.Run(noise));
        yield return ("every byte of a key counts, and keys are fresh", KeyCheck.Run());
    }

    private static IEnumerable<string> Blocks(NoiseSource noise, NoiseLaw law)
    {
        Int128 Single(int node, int row) =>
            noise.Draw(law, Somewhere with { Node = Somewhere.Node + (ulong)node, Step = Somewhere.Step + row });
        foreach (var size in BlockSizes.Edges.Select(edge => (int)edge))
        {
            if (!Block(noise, law, Somewhere, size).SequenceEqual(Enumerable.Range(0, size).Select(node => Single(node, 0))))
            {
                yield return $"{law}: a block of {size}";
            }

            // Sums of a hash and an address wrap around in both halves.
            UInt128[] keys = [.. Enumerable.Range(0, size).Select(i => UInt128.MaxValue / 4099 * (uint)(4099 - i))];
            var ofKeys = new Int128[size];
            noise.FillKeys(law, Somewhere, keys, ofKeys);
            if (!ofKeys.SequenceEqual(keys.Select(key => noise.Draw(law, Somewhere.For(key)))))
            {
                yield return $"{law}: a block of {size} keys";
            }
        }

        int[] sides = [1, 2, 3, 15, 16, 17, 255, 256, 257];
        foreach (var (nodes, rows) in sides.SelectMany(nodes => sides.Where(rows => nodes * rows < 1000).Select(rows => (nodes, rows))))
        {
            var values = new Int128[nodes * rows];
            noise.FillRows(law, Somewhere, nodes, values);
            if (!values.SequenceEqual(values.Select((_, i) => Single(i % nodes, i / nodes))))
            {
                yield return $"{law}: {rows} rows of {nodes}";
            }
        }
    }

    // Each field is zero or has one bit set, so a bit that is dropped, or shared with another field or with a retry, gives a pair.
    private static List<string> Bits(NoiseLaw law, Func<NoiseSource, NoiseSource> tamper)
    {
        static IEnumerable<ulong> SingleBits(int bits) => Enumerable.Range(0, bits).Select(bit => 1UL << bit).Prepend(0UL);
        var addresses =
            from purpose in Enum.GetValues<NoisePurpose>()
            from node in SingleBits(64)
            from step in SingleBits(34)
            from level in SingleBits(6)
            select new NoiseAddress(purpose, node, (long)step, (int)level);
        using var log = new DrawLog(_ => 0);
        var noise = tamper(log);
        foreach (var address in addresses)
        {
            noise.Draw(law, address);
        }

        // A key's hash is uniform, so its addresses stay apart from others only if each of its bits counts too.
        var hash = KeyWords.ScriptedIds[0];
        UInt128[] keys = [hash, .. Enumerable.Range(0, 128).Select(bit => hash ^ (UInt128.One << bit))];
        var draws = new Int128[keys.Length];
        using var keyed = Seeded.Noise(1);
        tamper(keyed).FillKeys(law with { Scale = 1e15 }, Somewhere, keys, draws);
        return [.. log.Problems(), .. draws.Distinct().Count() == keys.Length ? [] : (string[])[$"{law}: a bit of a key's hash is lost"]];
    }

    // Independent draws agree in sign, and in lying beyond the median size, half of the time. Hoeffding bounds each alarm by 2e-10.
    private static IEnumerable<string> Dependence(NoiseSource noise, NoiseLaw law)
    {
        const int Draws = 20_000;
        var median = law.Scale * (law.Family == NoiseFamily.Laplace ? Math.Log(2) : 0.67449);
        Func<Int128, bool>[] traits = [value => value > 0, value => Math.Abs((double)value) > median];
        NoiseAddress[] others =
        [
            .. BlockSizes.Edges.Prepend(2).Prepend(1).Select(lag => Somewhere with { Node = Somewhere.Node + (ulong)lag }),
            .. ((int[])[-1, 1, 256]).Select(lag => Somewhere with { Step = Somewhere.Step + lag }),
            .. ((int[])[-1, 1]).Select(lag => Somewhere with { Level = Somewhere.Level + lag }),
            .. Enum.GetValues<NoisePurpose>().Except([Somewhere.Purpose]).Select(purpose => Somewhere with { Purpose = purpose }),
        ];
        var here = Block(noise, law, Somewhere, Draws);
        foreach (var other in others)
        {
            var pairs = here.Zip(Block(noise, law, other, Draws)).ToList();
            var agreements = traits.Select(trait => pairs.Count(pair => trait(pair.First) == trait(pair.Second)));
            if (agreements.Any(count => Math.Abs(count - Draws / 2) > 3.4 * Math.Sqrt(Draws)))
            {
                yield return $"{law}: blocks from {Somewhere} and {other}";
            }
        }
    }

    private static Int128[] Block(NoiseSource noise, NoiseLaw law, NoiseAddress first, int size)
    {
        var values = new Int128[size];
        noise.Fill(law, first, values);
        return values;
    }
}
