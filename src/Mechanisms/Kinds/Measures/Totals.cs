using ContinualDp.Asks;
using ContinualDp.Bounds;
using ContinualDp.Events;
using ContinualDp.Releases;

namespace ContinualDp.Measures;

/// <summary>Gives a count, a sum and a mean from two private sums: of each value's distance from the low end, and from the high end.</summary>
internal sealed class Totals
{
    public const int Columns = 2;

    // One bound for each sum, one for the count and one for the sum of the values.
    private const int BoundsEach = 4;

    // The largest copies at once whose product with a summand fits 64 bits.
    private const long MostCopies = 1L << 32;

    private readonly MeasureKind _kind;
    private readonly long _width;
    private readonly double _error;
    private readonly decimal _eachBound;
    private readonly decimal _countBound;
    private readonly decimal _sumBound;

    /// <param name="kind">The stream.</param>
    /// <param name="standardError">That of each of the two sums.</param>
    /// <param name="reach">The bound of a sum of that error's copies, given how to form it and how many bounds share the chance of failure.</param>
    public Totals(MeasureKind kind, double standardError, Reach reach)
    {
        (_kind, _width, _error) = (kind, WidthOf(kind), standardError);
        var (ofAbove, ofBelow) = SumWeights;
        _eachBound = reach(error => error, BoundsEach);
        _countBound = kind.HasSums ? reach(error => new NoiseSum().Add(error, 2, 1), BoundsEach) / _width : _eachBound;

        // In units of the larger weight, the bound loses nothing by being rounded up, and fits 64 bits however far the universe lies from 0.
        var unit = Math.Max(Math.Abs(ofAbove), Math.Abs(ofBelow));
        _sumBound = reach(error => new NoiseSum().Add(error, 1, ofAbove / unit).Add(error, 1, ofBelow / unit), BoundsEach) * (decimal)unit;
    }

    public decimal CountBound => _countBound;

    private (double OfAbove, double OfBelow) SumWeights => ((double)(_kind.Grid.SummandUnit + LowPerSummand), (double)LowPerSummand);

    private decimal LowPerSummand => _kind.Grid.Universe.Low / _width;

    /// <summary>What one value adds to the two sums together.</summary>
    public static long WidthOf(MeasureKind kind) => kind.HasSums ? ValueGrid.SummandOf(kind.Grid.Width) : 1;

    public static List<Change> ChangesOf(MeasureKind kind, ReadOnlySpan<Change> values)
    {
        var (changes, width) = (new List<Change>(2 * values.Length), WidthOf(kind));
        foreach (var (key, copies) in values)
        {
            var (group, offset) = MeasureKind.Split(key);
            var above = kind.HasSums ? ValueGrid.SummandOf(offset) : 1;
            for (var left = copies; left > 0; left -= MostCopies)
            {
                changes.Add(new Change(Columns * group, above * Math.Min(left, MostCopies)));
                changes.Add(new Change(Columns * group + 1, (width - above) * Math.Min(left, MostCopies)));
            }
        }

        return changes;
    }

    public Answer Answer(Ask ask, ReadOnlySpan<long> sums)
    {
        // A sum that has saturated says nothing.
        if (sums.ContainsAny(long.MinValue, long.MaxValue))
        {
            return default;
        }

        var (above, below) = ((decimal)sums[0], _kind.HasSums ? (decimal)sums[1] : 0);
        var count = (above + below) / _width;
        return ask.Type switch
        {
            AskType.Total => Releases.Answer.Rounded(count, _countBound, 0, _error * (_kind.HasSums ? Math.Sqrt(2) : 1) / _width),
            AskType.Sum => Sum(above, count),
            _ => count > _countBound ? Mean(Math.Max(0, above), Math.Max(0, below)) : default,
        };
    }

    // Three digits of the error, and no more of the value.
    private static int DecimalsFor(double standardError) => 2 - (int)Math.Floor(Math.Log10(Math.Max(standardError, 1e-20)));

    private Answer Sum(decimal above, decimal count)
    {
        var (unit, standardError) = (_kind.Grid.SummandUnit, _error * double.Hypot(SumWeights.OfAbove, SumWeights.OfBelow));
        var rounding = Math.Max(0, count + _countBound) * unit / 2;
        return Releases.Answer.Rounded(above * unit + _kind.Grid.Universe.Low * count, _sumBound + rounding, DecimalsFor(standardError), standardError);
    }

    // The mean rises with the one sum and falls with the other, so the ends of their bounds give the ends of its own.
    private Answer Mean(decimal above, decimal below)
    {
        static decimal Share(decimal part, decimal rest) => part <= 0 ? 0 : part / (part + Math.Max(0, rest));
        var (share, span) = (Share(above, below), _width * _kind.Grid.SummandUnit);
        var reach = Math.Max(Share(above + _eachBound, below - _eachBound) - share, share - Share(above - _eachBound, below + _eachBound));
        var standardError = (double)span * _error * double.Hypot((double)share, (double)(1 - share)) / (double)(above + below);
        var mean = Math.Min(_kind.Grid.Universe.High, _kind.Grid.Universe.Low + share * span);
        return Releases.Answer.Rounded(mean, reach * span + _kind.Grid.SummandUnit, DecimalsFor(standardError), standardError);
    }
}

/// <summary>The bound of an error that <paramref name="form"/> makes from one column's, where so many bounds share a part's chance of failure.</summary>
internal delegate decimal Reach(Func<NoiseSum, NoiseSum> form, int bounds);
