using ContinualDp.Binary;
using ContinualDp.Contracts;
using ContinualDp.Grains.Shards;
using ContinualDp.Grains.Storage;
using ContinualDp.Noise;
using ContinualDp.Streams;

namespace ContinualDp.Grains.Streams;

/// <summary>All that is fixed when a stream is created, its secret keys included.</summary>
internal sealed class StreamDefinition(Guid id, StreamKind kind, Schedule schedule, Choice choice, byte[] noiseKey, byte[] subjectKey)
{
    public Guid Id => id;

    public StreamKind Kind => kind;

    public Schedule Schedule => schedule;

    public Choice Choice => choice;

    public byte[] NoiseKey => noiseKey;

    public StreamIdentity Identity => new(id, StoredJson.Write(kind.Spec), choice.Method, schedule.Start);

    public ShardSettings ShardSettings => new(kind.Rule, subjectKey, schedule.LastStep, schedule.Clock == StepClock.Wall ? schedule : null);

    public static StreamDefinition Create(StreamKind kind, DateTimeOffset now, KeySource keys)
    {
        var schedule = kind.Spec.Schedule.StartedAt(now);
        schedule.Validate();
        kind.RequireFewValues(schedule.DueAt(now), "overdue at creation");
        return new(Guid.NewGuid(), kind, schedule, Planner.Choose(kind), keys.NewNoiseKey(), BlockCipher.NewKey());
    }

    public static StreamDefinition Read(ByteReader reader)
    {
        if (reader.Number() != KeyedNoise.FormatVersion)
        {
            throw RecordStore.TooNew("The stream's noise");
        }

        var id = new Guid(reader.Blob());
        var kind = StoredJson.Read<StreamSpec>(reader.Text()).CreateKind();
        var schedule = kind.Spec.Schedule with { Start = reader.Optional() is { } ticks ? new DateTimeOffset(ticks, TimeSpan.Zero) : null };
        return new(id, kind, schedule, StoredJson.Read<Choice>(reader.Text()), reader.Blob(), reader.Blob());
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(KeyedNoise.FormatVersion);
        writer.Blob(id.ToByteArray());
        writer.Text(StoredJson.Write(kind.Spec));
        writer.Optional(schedule.Start?.UtcTicks);
        writer.Text(StoredJson.Write(choice));
        writer.Blob(noiseKey);
        writer.Blob(subjectKey);
    }
}
