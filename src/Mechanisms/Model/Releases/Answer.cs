namespace ContinualDp.Releases;

/// <summary>One private value without its name.</summary>
internal readonly record struct Answer(long? Value, long? Bound, double? StandardError = null, string? Label = null)
{
    private const int MostDecimals = 18;

    /// <summary>How many of the last digits of the value and the bound are decimals.</summary>
    public int Decimals { get; init; }

    public decimal? DecimalValue => Scaled(Value);

    public decimal? DecimalBound => Scaled(Bound);

    /// <summary>Rounds a value to about so many decimals, and widens its bound by that. Empty where it does not fit 64 bits.</summary>
    public static Answer Rounded(decimal value, decimal bound, int decimals, double? standardError = null)
    {
        var size = Math.Max(Math.Abs(value), bound) + 1;
        decimals = Math.Clamp(decimals, 0, MostDecimals);
        while (size > long.MaxValue * UnitOf(decimals) - 1)
        {
            if (--decimals < 0)
            {
                return default;
            }
        }

        var (unit, rounded) = (UnitOf(decimals), Math.Round(value, decimals));
        return new Answer((long)(rounded / unit), (long)Math.Ceiling((bound + Math.Abs(rounded - value)) / unit), standardError) { Decimals = decimals };
    }

    private static decimal UnitOf(int decimals) => new(1, 0, 0, false, (byte)decimals);

    private decimal? Scaled(long? digits) => Decimals == 0 ? digits : digits * UnitOf(Decimals);
}
