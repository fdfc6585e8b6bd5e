using System.Reflection;
using System.Text.Json.Serialization;

namespace ContinualDp.Catalog;

/// <summary>The kinds that are registered on <see cref="StreamSpec"/>.</summary>
internal static class KindCatalog
{
    public static IReadOnlyList<string> Names { get; } =
        [.. typeof(StreamSpec).GetCustomAttributes<JsonDerivedTypeAttribute>().Select(kind => (string)kind.TypeDiscriminator!)];
}
