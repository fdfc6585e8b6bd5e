namespace ContinualDp.Testing.Audit;

internal static class MeasureShapes
{
    // Quantiles take 272 draws a category and step, so most of what the two parts share is tried on sums.
    public static IEnumerable<Shape> Of(PrivacyBudget privacy)
    {
        var span = StepSpan.Steps(3);
        var sums = new MeasureSpec { Privacy = privacy, Universe = PlainMeasures.Universe, Asks = [Ask.ValueCount, Ask.Sum, Ask.Mean] };
        var quantiles = sums with { Asks = [Ask.ValueCount, Ask.Median, Ask.Quantile(0.95m)] };
        var spread = sums with { Categories = Seeded.Names(2), MaxEventsPerUser = 4, MaxEventsPerCategory = 2 };
        var both = sums with { Asks = [.. sums.Asks, Ask.Median], Categories = Seeded.Names(1), MaxEventsPerUser = 2 };
        return
        [
            new("measure", "sums, event", sums),
            Ending("count, user, reset", sums with { Asks = [Ask.ValueCount], MaxEventsPerUser = 2, Reset = span }),
            Ending("sums, categories, period, max-each, window", spread with { Period = span, Window = span }),
            Ending("quantiles, event, log", quantiles with { Spacing = Spacing.Log }),
            Ending("both, categories, user, window", both with { Window = span }),
        ];
    }

    private static Shape Ending(string unit, MeasureSpec spec) => new("measure", unit, spec) { IsAlsoOpenEnded = false };
}
