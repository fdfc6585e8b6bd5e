using ContinualDp.Predecessor;
using ContinualDp.Streams;

namespace ContinualDp;

/// <summary>Integers that are only inserted. Answers predecessor, successor and nearest distance, more closely than <see cref="RangesSpec"/>.</summary>
public sealed record PredecessorSpec : ValueSpec
{
    /// <summary>Ignored by default. Counting them allows a cap per user; a bound then leaves out the copies of the answer itself.</summary>
    public Repeats Repeats { get; init; } = Repeats.Ignore;

    internal override StreamKind CreateKind() => new PredecessorKind(this);
}
