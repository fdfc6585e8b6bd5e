using ContinualDp.Binary;
using ContinualDp.Contracts;

namespace ContinualDp.Grains.Shards;

/// <summary>Events for steps that are not yet forgotten, with the tokens that last while those steps are open.</summary>
internal sealed record InboxEntry(List<Mark> Marks, List<BatchPart> Parts)
{
    public static InboxEntry Read(ByteReader reader) => new(
        reader.List(() => new Mark(new Guid(reader.Blob()), reader.Number(), 0, reader.Number())),
        reader.List(() => new BatchPart(reader.Number(), reader.Blob())));

    public InboxEntry After(long step) => new(Marks.FindAll(mark => mark.Step > step), Parts.FindAll(part => part.Step > step));

    /// <summary>Divides the entry by a function of the step.</summary>
    public Dictionary<long, InboxEntry> Split(Func<long, long> groupOf)
    {
        Dictionary<long, InboxEntry> groups = [];
        InboxEntry For(long step) => groups.GetValueOrDefault(groupOf(step)) ?? (groups[groupOf(step)] = new InboxEntry([], []));
        Marks.ForEach(mark => For(mark.Step).Marks.Add(mark));
        Parts.ForEach(part => For(part.Step).Parts.Add(part));
        return groups;
    }

    public void Write(ByteWriter writer)
    {
        writer.List(Marks, mark =>
        {
            writer.Blob(mark.Producer.ToByteArray());
            writer.Numbers([mark.Step, mark.Next]);
        });
        writer.List(Parts, part =>
        {
            writer.Number(part.Step);
            writer.Blob(part.Events);
        });
    }
}
