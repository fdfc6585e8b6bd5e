namespace ContinualDp.Client.Charts;

/// <summary>Round numbers for the ticks of an axis.</summary>
internal static class Round
{
    /// <summary>The least of 1, 2, 5, 10, 20 and so on that is no less; or of 0.1, 0.2, 0.5 and so on, where those may be.</summary>
    public static double Gap(double least, bool isWhole = true)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(isWhole ? Math.Max(1, least) : least)));
        return power * (least / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }

    /// <summary>The multiples within a range, or else its low end.</summary>
    public static IEnumerable<long> Multiples(long gap, long low, long high)
    {
        var first = (low + gap - 1) / gap;
        return Enumerable.Range(0, (int)Math.Max(0, high / gap - first + 1)).Select(index => (first + index) * gap).DefaultIfEmpty(low);
    }
}
