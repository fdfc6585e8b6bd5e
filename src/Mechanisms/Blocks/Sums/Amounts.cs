using ContinualDp.Events;
using ContinualDp.Streams;

namespace ContinualDp.Sums;

/// <summary>What one event adds, for the kinds that can add up amounts.</summary>
internal static class Amounts
{
    private const string Property = "MaxAmount";

    public static void RequireLimit(StreamKind kind, long? largest)
    {
        Limits.Require(largest, 1, Limits.Sensitivity, "The largest amount", Property);
        if (largest is not null && kind.CountsUsers)
        {
            throw ContinualDpException.Invalid("A stream that counts users adds up no amounts.", Property);
        }
    }

    public static long Of(in RawEvent raw, long? largest) => (raw.Number, largest) switch
    {
        (null, _) => 1,
        ({ } amount, { } most) => Math.Clamp(amount, -most, most),
        _ => throw ContinualDpException.Invalid("The event has an amount, but the stream declares no largest amount.", Property),
    };
}
