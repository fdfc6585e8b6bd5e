using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Releases;

namespace ContinualDp.Values;

/// <summary>A range's count, within Bound of the truth.</summary>
internal readonly record struct CountedRange(long Count, long Bound, double StandardError)
{
    public bool IsSurelyOccupied => Count > Bound;
}

/// <summary>Answers asks from nothing but range counts. With exact counts and bounds of 0, the answers are exact.</summary>
/// <remarks>
/// A search bisects to a range whose count passes its bound while the next narrower one's does not. The wider then holds an
/// element, and the narrower at most twice its bound. This assumes that no value has fewer than zero copies.
/// </remarks>
/// <param name="universe">The stream's universe.</param>
/// <param name="count">Counts from one offset through another.</param>
internal sealed class RangeAsks(Universe universe, Func<long, long, ValueTask<CountedRange>> count)
{
    private readonly long _last = universe.Width - 1;

    public async ValueTask<Answer> AnswerAsync(Ask ask)
    {
        var point = ask.First - universe.Low;
        switch (ask.Type)
        {
            case AskType.Count:
                var range = await count(point, ask.Last - universe.Low);
                return new Answer(range.Count, range.Bound, range.StandardError);
            case AskType.Predecessor:
                var back = await ReachAsync(point, point, 0);
                return back with { Value = ask.First - back.Value };
            case AskType.Successor:
                var forth = await ReachAsync(point, 0, _last - point);
                return forth with { Value = ask.First + forth.Value };
            case AskType.Nearest:
                return await ReachAsync(point, point, _last - point);
            default:
                return await QuantileAsync(ask.Fraction);
        }
    }

    // The distance from a point at which a range is first surely occupied, going at most so far down and so far up.
    private async ValueTask<Answer> ReachAsync(long point, long down, long up)
    {
        ValueTask<CountedRange> Within(long distance) => count(point - Math.Min(distance, down), point + Math.Min(distance, up));
        var whole = await Within(Math.Max(down, up));
        if (!whole.IsSurelyOccupied)
        {
            return new Answer(null, long.CreateSaturating(2 * (Int128)whole.Bound));
        }

        var (distance, narrower, _) = await BisectAsync(Math.Max(down, up), whole, Within, range => range.IsSurelyOccupied);
        return new Answer(distance, long.CreateSaturating(2 * (Int128)narrower.Bound + (down > 0 && up > 0 ? 2 : 1)));
    }

    // The rank is taken from the noisy total, so its error adds to that of the prefixes on both sides of the answer.
    private async ValueTask<Answer> QuantileAsync(decimal fraction)
    {
        var total = await count(0, _last);
        if (total.Count < 1)
        {
            return new Answer(null, total.Bound);
        }

        var rank = Integers.Rank(fraction, total.Count);
        var (offset, below, through) = await BisectAsync(_last, total, end => count(0, end), prefix => prefix.Count >= rank);
        return new Answer(universe.Low + offset, long.CreateSaturating((Int128)Integers.Rank(fraction, total.Bound) + Math.Max(below.Bound, through.Bound)));
    }

    // Finds a size that passes while the one below does not, given that the largest passes. Size -1 is the empty range.
    private static async ValueTask<(long Size, CountedRange Failing, CountedRange Passing)> BisectAsync(
        long largest, CountedRange atLargest, Func<long, ValueTask<CountedRange>> probe, Func<CountedRange, bool> passes)
    {
        var (low, failing, high, passing) = (-1L, default(CountedRange), largest, atLargest);
        while (high - low > 1)
        {
            var middle = low + (high - low) / 2;
            var range = await probe(middle);
            (low, failing, high, passing) = passes(range) ? (low, failing, middle, range) : (middle, range, high, passing);
        }

        return (high, failing, passing);
    }
}
