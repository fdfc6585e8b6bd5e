namespace ContinualDp.Folding;

/// <summary>Tells which category a change is for, by a number that is the same in every step.</summary>
/// <param name="valueBits">See <see cref="FoldRule.ValueBits"/>.</param>
internal class CategoryIds(int valueBits = 0)
{
    public virtual UInt128 IdOf(long key) => (ulong)key >> valueBits;

    public virtual long KeyOf(UInt128 id) => (long)id << valueBits;
}
