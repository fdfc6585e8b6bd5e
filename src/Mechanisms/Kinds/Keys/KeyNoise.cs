using ContinualDp.Counting;
using ContinualDp.Noise;

namespace ContinualDp.Keys;

/// <summary>The noise of any key at one step. It is worked out from the draws alone, so a key needs no state and can be forgotten.</summary>
/// <remarks>The true count plus this is a rounded, fixed sum of the key's noisy tree; see <see cref="BalancedTreeSegment"/>.</remarks>
internal sealed class KeyNoise(Tally tally, long step, NoiseSource source)
{
    public const int KeysAtOnce = 1024;

    private readonly List<(BalancedTreeSegment Tree, long Number, List<TreeTerm> Terms)> _parts =
        [.. from part in tally.Parts(step) let tree = (BalancedTreeSegment)part.Segment select (tree, part.Number, tree.Terms(part.Before, part.Through))];

    public void AddTo(ReadOnlySpan<UInt128> keys, Span<Int128> counts)
    {
        Span<Int128> weighted = stackalloc Int128[keys.Length];
        foreach (var (tree, number, terms) in _parts)
        {
            var unit = tree.TopSize;
            weighted.Fill(unit / 2);
            foreach (var term in terms)
            {
                AddTerm(tree.LawOf(term.Level), number, term, keys, weighted);
            }

            for (var i = 0; i < keys.Length; i++)
            {
                var (whole, rest) = Int128.DivRem(weighted[i], unit);
                counts[i] += rest < 0 ? whole - 1 : whole;
            }
        }
    }

    private void AddTerm(NoiseLaw law, long segment, TreeTerm term, ReadOnlySpan<UInt128> keys, Span<Int128> weighted)
    {
        Span<Int128> draws = stackalloc Int128[keys.Length];
        Span<Int128> sums = stackalloc Int128[keys.Length];
        for (var node = 0; node < term.Count; node++)
        {
            source.FillKeys(law, new NoiseAddress(NoisePurpose.Key, (ulong)segment, term.Offset + node * term.Size + 1, term.Level), keys, draws);
            for (var i = 0; i < keys.Length; i++)
            {
                sums[i] += draws[i];
            }
        }

        for (var i = 0; i < keys.Length; i++)
        {
            weighted[i] += sums[i] * term.Weight;
        }
    }
}
