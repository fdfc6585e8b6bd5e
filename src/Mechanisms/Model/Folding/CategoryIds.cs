namespace ContinualDp.Folding;

/// <summary>Tells which category a change is for, by a number that is the same in every step.</summary>
internal class CategoryIds
{
    public virtual UInt128 IdOf(long key) => (ulong)key;

    public virtual long KeyOf(UInt128 id) => (long)id;
}
