using System.Text.Json;
using System.Text.Json.Serialization;

namespace ContinualDp.Http.Bodies;

/// <summary>An event's value, which is whole for some kinds and any number for a measure.</summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct PostedNumber(long? Whole, decimal? Exact, double Rough)
{
    public MeasureEvent ToEvent() => Exact is { } value ? new MeasureEvent(value) : new MeasureEvent(Rough);

    private sealed class Converter : JsonConverter<PostedNumber>
    {
        public override PostedNumber Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(reader.TryGetInt64(out var whole) ? whole : null, reader.TryGetDecimal(out var exact) ? exact : null, reader.GetDouble());

        public override void Write(Utf8JsonWriter writer, PostedNumber value, JsonSerializerOptions options) => writer.WriteNumberValue(value.Rough);
    }
}
