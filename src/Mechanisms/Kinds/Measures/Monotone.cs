namespace ContinualDp.Measures;

/// <summary>The sequence that never falls and is closest to some numbers in least squares, kept between 0 and a limit.</summary>
/// <remarks>Neighbouring runs that are out of order are pooled into their mean until none are.</remarks>
internal sealed class Monotone(int mostNumbers)
{
    private readonly (double Sum, double Length)[] _runs = new (double, double)[mostNumbers];
    private int _count;
    private double _limit;

    public void Fit(ReadOnlySpan<double> numbers, double limit)
    {
        var runs = _runs;
        var count = 0;
        foreach (var number in numbers)
        {
            var (sum, length) = (number, 1.0);
            for (; count > 0 && runs[count - 1].Sum * length > sum * runs[count - 1].Length; count--)
            {
                (sum, length) = (sum + runs[count - 1].Sum, length + runs[count - 1].Length);
            }

            runs[count++] = (sum, length);
        }

        (_count, _limit) = (count, limit);
    }

    /// <summary>How many fitted numbers are below a level, the last of those or else 0, and the next or else the limit.</summary>
    public (int Count, double Before, double After) Below(double level)
    {
        var (run, end) = (0, _count);
        while (run < end)
        {
            var middle = (run + end) / 2;
            (run, end) = Mean(middle) < level ? (middle + 1, end) : (run, middle);
        }

        var count = 0;
        foreach (var (_, length) in _runs.AsSpan(0, run))
        {
            count += (int)length;
        }

        return (count, run == 0 ? 0 : Mean(run - 1), run == _count ? _limit : Mean(run));
    }

    private double Mean(int run) => Math.Clamp(_runs[run].Sum / _runs[run].Length, 0, _limit);
}
