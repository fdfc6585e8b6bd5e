namespace ContinualDp.Bounds;

/// <summary>Consecutive steps that lie under one row of trees, whose nodes have <paramref name="Arity"/> children.</summary>
/// <param name="Before">The steps before them.</param>
/// <param name="Length">Their number.</param>
/// <param name="Arity">1 where the error only grows.</param>
internal readonly record struct Stretch(long Before, long Length, int Arity);

/// <summary>Finds the largest bound of any step, without trying billions of them.</summary>
/// <remarks>
/// Under a tree, the error is close to a sum of one term for each digit of the step. So changing one digit at a time, for as
/// long as that raises the bound, leads to the peak. Tests compare this with trying every step.
/// </remarks>
internal static class Peak
{
    private const int MostToTry = 512;
    private const int Climbs = 4;

    /// <param name="chain">Stretches that follow each other, each longer than the last. They may go on past <paramref name="steps"/>.</param>
    /// <param name="steps">The steps to cover.</param>
    /// <param name="bound">A step's bound, before rounding.</param>
    public static long Over(IEnumerable<(long Length, int Arity)> chain, long steps, Func<long, double> bound)
    {
        List<Stretch> stretches = [];
        long before = 0;
        foreach (var (length, arity) in chain.TakeWhile(_ => before < steps))
        {
            stretches.Add(new Stretch(before, Math.Min(length, steps - before), arity));
            before += length;
        }

        // The last stretch may be cut short. The whole one before it has more noise than any earlier.
        return NoiseSum.Whole(stretches.TakeLast(2).Max(stretch => Within(stretch, bound)));
    }

    public static double Within(Stretch stretch, Func<long, double> bound)
    {
        var (before, length, arity) = stretch;
        double At(long place) => place >= 1 && place <= length ? bound(before + place) : double.NegativeInfinity;
        if (arity == 1)
        {
            return At(length);
        }

        if (length <= MostToTry)
        {
            return Enumerable.Range(1, (int)length).Max(place => At(place));
        }

        List<long> strides = [1];
        while (strides[^1] * arity <= length)
        {
            strides.Add(strides[^1] * arity);
        }

        // Each start keeps the last step's leading digits, and leaves the others free to move both ways.
        var starts = strides.SelectMany(stride => (long[])[length - length % stride - 1, length - length % stride - stride / 2]);
        return starts.Append(length).Distinct().OrderByDescending(At).Take(Climbs).Max(start => Climb(start, strides, arity, At));
    }

    private static double Climb(long place, List<long> strides, int arity, Func<long, double> at)
    {
        var height = at(place);
        for (var before = 0L; before != place;)
        {
            before = place;
            foreach (var stride in strides)
            {
                var from = place;
                for (var move = -arity; move <= arity; move++)
                {
                    if (at(from + move * stride) is var tried && tried > height)
                    {
                        (place, height) = (from + move * stride, tried);
                    }
                }
            }
        }

        return height;
    }
}
