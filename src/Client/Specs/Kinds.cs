using ContinualDp.Client.CommandLine;
using ContinualDp.Streams;
using static ContinualDp.Client.Loading.ColumnFlags;
using static ContinualDp.Client.Specs.SpecFlags;

namespace ContinualDp.Client.Specs;

/// <summary>The kinds of stream, an entry each.</summary>
internal static class Kinds
{
    private static readonly KindEntry[] All =
    [
        new("counter", "Running count", (given, privacy) => new CounterSpec { Privacy = privacy, MaxAmount = given.Whole(MaxAmount) })
        {
            Flags = [MaxAmount],
            OptionalColumns = [Amount, User],
            Range = spec => Around(((CounterSpec)spec).MaxAmount),
        },
        new("histogram", "Running count by category", (given, privacy) => new HistogramSpec
        {
            Privacy = privacy,
            Categories = KindValues.Categories(given),
            MaxCategoriesPerEvent = KindValues.CategoriesPerEvent(given),
            MaxAmount = given.Whole(MaxAmount),
        })
        {
            Flags = [Categories, MaxCategories, MaxAmount],
            RequiredColumns = [Category],
            OptionalColumns = [Amount, User],
            Range = spec => Around(((HistogramSpec)spec).MaxAmount),
        },
    ];

    public static Operand Operand { get; } = new("KIND", string.Join(", ", All.Select(kind => $"{kind.Name} ({kind.Title.ToLowerInvariant()})")));

    public static KindEntry Named(string name) => Arguments.OneOf(name, All, kind => kind.Name, "The kind");

    public static KindEntry Of(StreamKind kind) => Named(kind.Name);

    /// <summary>Refuses those of the flags that belong to other kinds only.</summary>
    public static void RequireOwn(KindEntry kind, Arguments given, IEnumerable<Flag> flags) => given.Forbid(
        flags.Where(flag => !kind.Takes(flag)),
        flag => $"does not belong to the kind {kind.Name}. It is for {string.Join(", ", All.Where(other => other.Takes(flag)).Select(other => other.Name))}.");

    private static (long, long)? Around(long? largest) => largest is { } most ? (-most, most) : null;
}
