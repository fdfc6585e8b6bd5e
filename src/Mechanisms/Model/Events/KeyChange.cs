using ContinualDp.Binary;

namespace ContinualDp.Events;

/// <summary>What a step adds to one open key.</summary>
/// <param name="Id">The key's secret hash.</param>
/// <param name="Amount">What is added. It is 0 where a counted user only stays longer, and negative where users leave the window.</param>
/// <param name="Text">The key, where an event of the step counted for it.</param>
internal readonly record struct KeyChange(UInt128 Id, Int128 Amount, string? Text)
{
    public static KeyChange[] ReadAll(byte[] page)
    {
        List<KeyChange> changes = [];
        for (var reader = new ByteReader(page); !reader.AtEnd;)
        {
            changes.Add(new KeyChange(reader.Id(), reader.Wide(), reader.Text() is { Length: > 0 } text ? text : null));
        }

        return [.. changes];
    }

    public void Write(ByteWriter writer)
    {
        writer.Id(Id);
        writer.Wide(Amount);
        writer.Text(Text ?? "");
    }
}
