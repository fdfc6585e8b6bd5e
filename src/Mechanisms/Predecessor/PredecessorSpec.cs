using ContinualDp.Predecessor;
using ContinualDp.Streams;

namespace ContinualDp;

/// <summary>Integers that are only inserted. Answers predecessor, successor and nearest distance, more closely than <see cref="RangesSpec"/>.</summary>
public sealed record PredecessorSpec : ValueSpec
{
    /// <summary>Ignored by default, at no cost. Where they are counted, a bound leaves out the copies of the answer itself. A cap per user needs them counted.</summary>
    public Repeats Repeats { get; init; } = Repeats.Ignore;

    internal override StreamKind CreateKind() => new PredecessorKind(this);
}
