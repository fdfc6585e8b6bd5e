using ContinualDp.Asks;
using ContinualDp.Client.CommandLine;
using ContinualDp.Streams;
using static ContinualDp.Client.Specs.ColumnFlags;
using static ContinualDp.Client.Specs.SpecFlags;

namespace ContinualDp.Client.Specs;

/// <summary>The kinds of stream, an entry each.</summary>
internal static class Kinds
{
    private const int DefaultTop = 1000;

    private static readonly KindEntry[] All =
    [
        new("counter", "Running count", (given, privacy) => new CounterSpec { Privacy = privacy, MaxAmount = given.Whole(MaxAmount) })
        {
            TitleOverSpan = "Count",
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
            TitleOverSpan = "Count by category",
            TitleOfUsers = "Different users by category",
            Flags = [Categories, MaxCategories, MaxAmount],
            RequiredColumns = [Category],
            OptionalColumns = [Amount, User],
            Range = spec => Around(((HistogramSpec)spec).MaxAmount),
        },
        new("summary", "Summary of the categories' counts", (given, privacy) => new SummarySpec
        {
            Privacy = privacy,
            Categories = KindValues.Categories(given),
            MaxCategoriesPerEvent = KindValues.CategoriesPerEvent(given),
            Asks = KindValues.Asks(given.Required(SpecFlags.Ask)),
        })
        {
            Flags = [Categories, MaxCategories, SpecFlags.Ask],
            RequiredColumns = [Category],
            OptionalColumns = [User],
        },
        new("alerts", "Alerts when counts reach thresholds", (given, privacy) => KindValues.WithThresholds(given, new AlertsSpec
        {
            Privacy = privacy,
            Categories = KindValues.Categories(given),
            MaxCategoriesPerEvent = KindValues.CategoriesPerEvent(given),
        }))
        {
            TitleOverSpan = "Alerts on counts",
            Flags = [Categories, MaxCategories, SpecFlags.Thresholds],
            RequiredColumns = [Category],
            OptionalColumns = [User],
            ReadingOf = _ => Reading.Alert,
            CountsBehind = spec => HistogramLike((CategorySpec)spec),
        },
        new("keys", "Top keys that nobody listed", (given, privacy) => new KeysSpec
        {
            Privacy = privacy,
            Top = (int)(given.Whole(Top, 1, Limits.Categories) ?? DefaultTop),
            MaxCategoriesPerEvent = KindValues.CategoriesPerEvent(given),
            MaxAmount = given.Whole(MaxAmount),
        })
        {
            TitleOfSpec = spec => ((KeysSpec)spec).MaxAmount is null ? "Top keys by count" : "Top keys by amount",
            TitleOfUsers = "Top keys by different users",
            Flags = [Top, MaxCategories, MaxAmount],
            RequiredColumns = [Category],
            OptionalColumns = [Amount, User],
            Range = spec => ((KeysSpec)spec).MaxAmount is { } most ? (0, most) : null,
        },
        new("measure", "Count, sum, mean and quantiles of a number", (given, privacy) => new MeasureSpec
        {
            Privacy = privacy,
            Universe = KindValues.DecimalUniverse(given),
            Asks = KindValues.Asks(given.Required(SpecFlags.Ask)),
            Categories = given.Has(Categories) ? KindValues.Categories(given) : null,
            Spacing = given.Choice<Spacing>(SpecFlags.Spacing) ?? Spacing.Linear,
        })
        {
            TitleOfSpec = spec => MeasureSeries.TitleOf((MeasureSpec)spec),
            Flags = [SpecFlags.Universe, SpecFlags.Ask, Categories, SpecFlags.Spacing],
            RequiredColumns = [Value],
            OptionalColumns = [Category, User],
            Range = spec => (((MeasureSpec)spec).Universe.Low, ((MeasureSpec)spec).Universe.High),
            ReadingOf = MeasureSeries.ReadingOf,
        },
        new("ranges", "Range counts and searches", (given, privacy) => new RangesSpec
        {
            Privacy = privacy,
            Universe = KindValues.Universe(given),
            Asks = KindValues.Asks(given[SpecFlags.Ask]),
            Repeats = given.Choice<Repeats>(SpecFlags.Repeats) ?? Repeats.Count,
        })
        {
            Flags = [SpecFlags.Universe, SpecFlags.Ask, SpecFlags.Repeats],
            RequiredColumns = [Value],
            OptionalColumns = [Op, User],
            Range = UniverseOf,
            ReadingOf = series => Ask.Parse(series).Type == AskType.Count ? Reading.Count : Reading.Position,
        },
        new("predecessor", "Searches among inserted values", (given, privacy) => new PredecessorSpec
        {
            Privacy = privacy,
            Universe = KindValues.Universe(given),
            Asks = KindValues.Asks(given[SpecFlags.Ask]),
            Repeats = given.Choice<Repeats>(SpecFlags.Repeats) ?? Repeats.Ignore,
        })
        {
            Flags = [SpecFlags.Universe, SpecFlags.Ask, SpecFlags.Repeats],
            RequiredColumns = [Value],
            OptionalColumns = [Op, User],
            Range = UniverseOf,
            ReadingOf = _ => Reading.Position,
            IsInsertOnly = true,
        },
        new("cardinality", "Size of a set", (given, privacy) => new CardinalitySpec
        {
            Privacy = privacy,
            Protect = given.Choice<Protect>(SpecFlags.Protect) ?? Protect.Member,
            MaxUpdates = given.Whole(MaxUpdates),
            MaxChanges = given.Whole(MaxChanges),
            MaxMembers = given.Whole(MaxMembers),
        })
        {
            Flags = [SpecFlags.Protect, MaxUpdates, MaxChanges, MaxMembers],
            RequiredColumns = [Member],
            OptionalColumns = [Op],
            Remedy = "Hiding a member's whole history takes a large set. --max-changes, --protect event, fewer steps or a larger --epsilon give less noise.",
        },
    ];

    public static Operand Operand { get; } = new("KIND", string.Join(", ", All.Select(kind => $"{kind.Name} ({kind.Title.ToLowerInvariant()})")));

    public static KindEntry Named(string name) => Arguments.OneOf(name, All, kind => kind.Name, "The kind");

    public static KindEntry Of(StreamKind kind) => Named(kind.Name);

    /// <summary>Refuses those of the flags that belong to other kinds only.</summary>
    public static void RequireOwn(KindEntry kind, Arguments given, IEnumerable<Flag> flags) => given.Forbid(
        flags.Where(flag => !kind.Takes(flag)),
        flag => $"does not belong to the kind {kind.Name}. It is for {string.Join(", ", All.Where(other => other.Takes(flag)).Select(other => other.Name))}.");

    private static HistogramSpec HistogramLike(CategorySpec spec) => new()
    {
        Privacy = spec.Privacy,
        Schedule = spec.Schedule,
        Categories = spec.Categories,
        MaxCategoriesPerEvent = spec.MaxCategoriesPerEvent,
        MaxEventsPerUser = spec.MaxEventsPerUser,
        MaxEventsPerCategory = spec.MaxEventsPerCategory,
        Period = spec.Period,
        Window = spec.Window,
        Reset = spec.Reset,
    };

    private static (decimal, decimal)? Around(long? largest) => largest is { } most ? (-most, most) : null;

    private static (decimal, decimal)? UniverseOf(StreamSpec spec) => (((ValueSpec)spec).Universe.Low, ((ValueSpec)spec).Universe.High);
}
