using ContinualDp.Events;

namespace ContinualDp;

/// <summary>An event in some categories, for a histogram, a summary or alerts.</summary>
public readonly record struct CategoryEvent
{
    private readonly string? _category;
    private readonly IReadOnlyList<string>? _categories;

    /// <summary>An event in one category. An undeclared one counts as <c>(other)</c>, and a blank one as none.</summary>
    public CategoryEvent(string category) => _category = category;

    /// <summary>An event in several categories. Only the first distinct ones count, up to the spec's limit.</summary>
    public CategoryEvent(params IReadOnlyList<string> categories) => _categories = categories;

    /// <summary>What the event adds to each of its categories, where the spec has a largest amount. Otherwise it adds 1.</summary>
    public long? Amount { get; init; }

    /// <summary>Whose event it is, where the spec protects users.</summary>
    public string? User { get; init; }

    internal RawEvent Raw => new() { Subject = User, Number = Amount, Category = _category, Categories = _categories };
}
