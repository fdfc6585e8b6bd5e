namespace ContinualDp.Testing.Audit;

internal static class KeyShapes
{
    public static IEnumerable<Shape> Of(PrivacyBudget privacy)
    {
        var (shortSpan, longSpan) = (StepSpan.Steps(3), StepSpan.Steps(20));
        var single = new KeysSpec { Privacy = privacy };
        var wide = single with { MaxCategoriesPerEvent = 2, MaxAmount = 3 };
        var spread = single with { MaxEventsPerUser = 4, MaxEventsPerCategory = 2 };
        var users = single with { Count = Counted.Users, MaxEventsPerUser = 2, MaxCategoriesPerEvent = 2 };
        return
        [
            new("keys", "event", single),
            Ending("event, one step", single with { Window = StepSpan.Steps(1) }),
            Ending("user, window", wide with { MaxEventsPerUser = 2, Window = longSpan }),
            Ending("period, reset, max-each", spread with { Period = longSpan, Reset = shortSpan }),
            Ending("users", users with { MaxEventsPerUser = 1 }),
            Ending("users, period, window", users with { Period = shortSpan, Window = shortSpan }),
        ];
    }

    private static Shape Ending(string unit, KeysSpec spec) => new("keys", unit, spec) { IsAlsoOpenEnded = false };
}
