using ContinualDp.Binary;
using ContinualDp.Folding;

namespace ContinualDp.Grains.Shards;

/// <summary>All that a shard knows of its stream.</summary>
/// <param name="Rule">How events fold into a step.</param>
/// <param name="SubjectKey">The key of the hashes of users and members; not the key of the noise.</param>
/// <param name="LastStep">The last step that can take events.</param>
/// <param name="WallClock">The schedule, where the wall clock closes the steps.</param>
internal sealed record ShardSettings(FoldRule Rule, byte[] SubjectKey, long LastStep, Schedule? WallClock)
{
    public static ShardSettings Read(ByteReader reader) => new(
        new FoldRule((SubjectKind)reader.Count(), reader.Optional(), (KeptValues)reader.Count()),
        reader.Blob(),
        reader.Number(),
        reader.Optional() is { } start ? Schedule.Every(TimeSpan.FromTicks(reader.Number())) with { Start = new DateTimeOffset(start, TimeSpan.Zero), Grace = TimeSpan.FromTicks(reader.Number()) } : null);

    public void Write(ByteWriter writer)
    {
        writer.Number((int)Rule.Subjects);
        writer.Optional(Rule.Cap);
        writer.Number((int)Rule.Values);
        writer.Blob(SubjectKey);
        writer.Number(LastStep);
        writer.Optional(WallClock?.Start!.Value.UtcTicks);
        if (WallClock is not null)
        {
            writer.Numbers([WallClock.StepLength!.Value.Ticks, WallClock.Grace.Ticks]);
        }
    }
}
