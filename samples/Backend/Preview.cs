using ContinualDp;

namespace Backend;

/// <summary>Shows what the noise looks like, with no Orleans and no storage.</summary>
internal static class Preview
{
    // The visits are made up. On real ones, every call would spend the budget again.
    public static Release OfMadeUpVisits()
    {
        using var stream = LocalStream.Create(new CounterSpec { Privacy = new PrivacyBudget(1m), Schedule = Schedule.Manual(horizon: 24) });
        for (var visit = 0; visit < 1000; visit++)
        {
            stream.Add(new CountEvent());
        }

        return stream.Advance();
    }
}
