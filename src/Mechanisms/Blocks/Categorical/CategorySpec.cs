using ContinualDp.Events;

namespace ContinualDp;

/// <summary>A spec whose events fall into declared categories.</summary>
public abstract record CategorySpec : StreamSpec<CategoryEvent>
{
    private protected CategorySpec()
    {
    }

    /// <summary>Up to 100,000 names, matched without regard to case, outer spaces or Unicode form. Never take them from the data.</summary>
    public required IReadOnlyList<string> Categories { get; init; }

    /// <summary>How many categories of one event count. Noise grows with it.</summary>
    public int MaxCategoriesPerEvent { get; init; } = 1;

    internal override RawEvent Read(CategoryEvent item) => item.Raw;
}
