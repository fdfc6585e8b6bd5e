using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Testing;
using CsCheck;

namespace ContinualDp.Mechanisms.Tests.Folding;

public sealed class FoldingTests
{
    [Fact]
    public void Sorted_counts_agree_with_a_plain_dictionary() => Gen.Select(Gen.Long[0, 1500], Gen.Long[-1, 2]).Array[0, 4000].Check(
        edits =>
        {
            var (counts, plain) = (new SortedCounts(), new Dictionary<long, long>());
            foreach (var (value, copies) in edits.Concat(Enumerable.Range(200, 600).Select(value => ((long)value, 0L))))
            {
                counts[(UInt128)value] = plain[value] = copies;
                if (value % 97 == 0)
                {
                    Assert.Equal(plain.Where(entry => entry.Key < value * 7 % 1600).Sum(entry => entry.Value), counts.CountBelow(value * 7 % 1600));
                }
            }

            Assert.Equal(plain.Where(entry => entry.Value != 0).Select(entry => (UInt128)entry.Key).Order(), counts.Keys);
            Assert.Equal(counts.Keys.Count(), counts.Count);
            Assert.All(plain, entry => Assert.Equal(entry.Value, counts[(UInt128)entry.Key]));
        },
        iterations: 40);

    [Fact]
    public void Sorting_by_key_keeps_equal_keys_in_order() => Gen.Select(Gen.OneOf(Gen.Long, Gen.Long[-3, 3]).Array[0, 5000], Gen.Int[0, 63]).Check((keys, shift) =>
    {
        Change[] changes = [.. keys.Select((key, place) => new Change(key >> shift, place))];
        Change[] expected = [.. changes.OrderBy(change => change.Key)];
        KeyOrder.Sort(changes.AsSpan());

        Assert.Equal(expected, changes);
    });

    [Fact]
    public void Compacting_keeps_every_sum_however_large() => Gen.Select(Gen.Long[0, 4], Gen.OneOf(Gen.Long, Gen.Long[-2, 2]), (key, delta) => new Change(key, delta)).Array.Check(changes =>
    {
        static IEnumerable<Int128> Sums(Change[] of) => Enumerable.Range(0, 5).Select(key => of.Where(change => change.Key == key).Aggregate(Int128.Zero, (sum, change) => sum + change.Delta));
        var compact = Change.Compact([.. changes]);

        Assert.Equal(Sums(changes), Sums(compact));
        Assert.Equal(compact.Select(change => change.Key).Order(), compact.Select(change => change.Key));
    });

    [Fact]
    public void Numbers_of_any_width_read_back() => Gen.Select(Gen.Long, Gen.Long, Gen.Int[0, 127]).Check((high, low, shift) =>
    {
        var wide = new Int128((ulong)high, (ulong)low) >> shift;
        var reader = new ByteReader(ByteWriter.Bytes(writer =>
        {
            writer.Numbers([low, long.MinValue]);
            writer.Wide([wide, Int128.MaxValue, Int128.MinValue]);
        }));

        Assert.Equal((low, long.MinValue, wide, Int128.MaxValue, Int128.MinValue, true), (reader.Number(), reader.Number(), reader.Wide(), reader.Wide(), reader.Wide(), reader.AtEnd));
    });
}
