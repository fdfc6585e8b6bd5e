namespace ContinualDp.Measures;

/// <summary>Turns values into whole numbers: their distance from the universe's low end, in a power of ten. It is part of the stored format.</summary>
internal sealed class ValueGrid
{
    /// <summary>An offset fits so many bits.</summary>
    public const int Bits = 40;

    /// <summary>Sums count in so many offsets, which leaves room for nine billion values in one figure.</summary>
    public const long OffsetsPerSummand = 1000;

    private const decimal MostOffsets = 1e12m;

    private readonly decimal _perUnit = 1e18m;

    public ValueGrid(DecimalUniverse universe)
    {
        Universe = universe;
        while (universe.High - universe.Low > MostOffsets / _perUnit)
        {
            _perUnit /= 10;
        }

        Width = OffsetOf(universe.High);
    }

    public DecimalUniverse Universe { get; }

    /// <summary>The offset of the high end: above 10^11, and at most 10^12.</summary>
    public long Width { get; }

    /// <summary>What 1 in a sum stands for.</summary>
    public decimal SummandUnit => OffsetsPerSummand / _perUnit;

    public static long SummandOf(long offset) => (offset + OffsetsPerSummand / 2) / OffsetsPerSummand;

    public long OffsetOf(decimal value) => (long)Math.Round((Math.Clamp(value, Universe.Low, Universe.High) - Universe.Low) * _perUnit);

    public decimal ValueAt(decimal offset) => Universe.Low + Distance(offset);

    public decimal Distance(decimal offsets) => offsets / _perUnit;
}
