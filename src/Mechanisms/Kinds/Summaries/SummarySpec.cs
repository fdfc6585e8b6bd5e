using ContinualDp.Streams;
using ContinualDp.Summaries;

namespace ContinualDp;

/// <summary>Summaries of the categories' counts: the largest, the smallest, quantiles, top lists, or a query of your own.</summary>
public sealed record SummarySpec : CategorySpec
{
    /// <summary>What each release answers; from 1 to 1,000 asks. Undeclared categories are left out.</summary>
    public required IReadOnlyList<Ask> Asks { get; init; }

    internal override StreamKind CreateKind() => new SummaryKind(this);
}
