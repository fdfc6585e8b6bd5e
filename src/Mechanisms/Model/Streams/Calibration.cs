using System.Text.Json.Serialization;
using ContinualDp.Binary;

namespace ContinualDp.Streams;

/// <summary>A method's parameters. They are stored at creation, so later tuning never changes the noise of an existing stream.</summary>
/// <remarks>Each subtype gives its stored name with <see cref="StoredAsAttribute"/>.</remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
internal abstract record Calibration
{
    public abstract Mechanism Start(StreamKind kind, MechanismHost host);
}
