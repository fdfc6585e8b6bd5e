using System.Globalization;

namespace ContinualDp;

/// <summary>The sizes past which a request is refused.</summary>
internal static class Limits
{
    public const int Categories = 100_000;
    public const long UniverseWidth = 1L << 62;
    public const long Horizon = 1L << 32;
    public const long ValuesAtOnce = 100_000_000;
    public const long Sensitivity = 1L << 40;
    public const int Asks = 1_000;
    public const int BatchEvents = 1_000_000;
    public const int BatchBytes = 16 << 20;
    public const int NameLength = 200;
    public const int Shards = 256;

    public static void Require(long? value, long least, long most, string what, string? property = null)
    {
        if (value < least || value > most)
        {
            throw ContinualDpException.Invalid($"{what} must be from {Text(least)} to {Text(most)}, not {Text(value.Value)}.", property);
        }
    }

    public static void RequireName(string? name, string what, string? property = null)
    {
        if (string.IsNullOrWhiteSpace(name) || name.Length > NameLength)
        {
            throw ContinualDpException.Invalid($"{what} must have 1 to {NameLength} characters, and not only spaces.", property);
        }
    }

    public static string Text(long number) => number.ToString("N0", CultureInfo.InvariantCulture);
}
