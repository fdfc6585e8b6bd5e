namespace ContinualDp.Binary;

/// <summary>The name by which stored JSON tells this type from others of its base. It is part of the stored format.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class StoredAsAttribute(string name) : Attribute
{
    public string Name => name;
}
