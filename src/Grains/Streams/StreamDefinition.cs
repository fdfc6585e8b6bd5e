using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Grains.Shards;
using ContinualDp.Grains.Storage;
using ContinualDp.Noise;
using ContinualDp.Streams;

namespace ContinualDp.Grains.Streams;

/// <summary>All that is fixed when a stream is created, its secret keys included.</summary>
internal sealed class StreamDefinition(Guid id, StreamKind kind, Choice choice, byte[] noiseKey, byte[] subjectKey)
{
    public Guid Id => id;

    public StreamKind Kind => kind;

    public Schedule Schedule => kind.Schedule;

    public Choice Choice => choice;

    public byte[] NoiseKey => noiseKey;

    public StreamIdentity Identity => new(id, StoredJson.Write(kind.Spec), choice.Method, Schedule.Start, Schedule.PackRules());

    public ShardSettings ShardSettings => new(kind.Rule, subjectKey, Schedule) { HashSecret = kind.Rule.HasKeys ? KeyedNoise.HashSecretOf(noiseKey) : [] };

    public static StreamDefinition Create(StreamKind kind, DateTimeOffset now, KeySource keys)
    {
        var schedule = kind.Spec.Schedule.StartedAt(now);
        kind = StreamKind.Of(kind.Spec, schedule.Restored(schedule.Start, schedule.PackRules()));
        kind.RequireFewValues(schedule.DueAt(now), "overdue at creation");
        return new(Guid.NewGuid(), kind, Planner.Choose(kind), keys.NewNoiseKey(), BlockCipher.NewKey());
    }

    public static StreamDefinition Read(ByteReader reader)
    {
        if (reader.Number() != KeyedNoise.FormatVersion)
        {
            throw RecordStore.TooNew("The stream's noise");
        }

        var id = new Guid(reader.Blob());
        var spec = StoredJson.Read<StreamSpec>(reader.Text());
        DateTimeOffset? start = reader.Optional() is { } ticks ? new DateTimeOffset(ticks, TimeSpan.Zero) : null;
        var (choice, noiseKey, subjectKey) = (StoredJson.Read<Choice>(reader.Text()), reader.Blob(), reader.Blob());
        var schedule = spec.Schedule.Restored(start, spec.Schedule.Zone is null ? null : reader.Blob());
        return new(id, StreamKind.Of(spec, schedule), choice, noiseKey, subjectKey);
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(KeyedNoise.FormatVersion);
        writer.Blob(id.ToByteArray());
        writer.Text(StoredJson.Write(kind.Spec));
        writer.Optional(Schedule.Start?.UtcTicks);
        writer.Text(StoredJson.Write(choice));
        writer.Blob(noiseKey);
        writer.Blob(subjectKey);
        if (Schedule.PackRules() is { } rules)
        {
            writer.Blob(rules);
        }
    }
}
