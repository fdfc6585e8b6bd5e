using ContinualDp.Events;

namespace ContinualDp.Testing.Accuracy;

/// <summary>The made-up streams on which the accuracy of summaries, alerts and set sizes is stated.</summary>
internal static class Regimes
{
    public const int Columns = 32;
    public const int Rows = 1_000_000;
    public const int SetUpdates = 1_000_000;

    public static SummarySpec Minimum(int steps) =>
        new() { Privacy = new(1m), Categories = Seeded.Names(Columns), MaxCategoriesPerEvent = Columns, Asks = [Ask.Min], Schedule = Schedule.Manual(steps) };

    public static AlertsSpec Alerts(int steps) =>
        new() { Privacy = new(1m), Categories = Seeded.Names(Columns), MaxCategoriesPerEvent = Columns, Threshold = 20_000, Schedule = Schedule.Manual(steps) };

    public static CardinalitySpec Set(int steps) => new() { Privacy = new(1m), Schedule = Schedule.Manual(steps) };

    /// <summary>Rows in which each column is set independently, at rates spread evenly from 0.05 to 0.5, but for the rarest.</summary>
    public static IEnumerable<Change[]> Table(double rarestRate, int steps, int seed, int rows = Rows)
    {
        var random = new Random(seed);
        var rates = Enumerable.Range(0, Columns).Select(column => column == 0 ? rarestRate : 0.05 + 0.45 * column / (Columns - 1)).ToArray();
        for (var step = 0; step < steps; step++)
        {
            var changes = new Change[Columns];
            for (var column = 0; column < Columns; column++)
            {
                var count = 0;
                for (var row = 0; row < rows / steps; row++)
                {
                    count += random.NextDouble() < rates[column] ? 1 : 0;
                }

                changes[column] = new Change(column, count);
            }

            yield return changes;
        }
    }

    /// <summary>A set that rises along half a sine wave and empties again, each member joining and leaving once.</summary>
    public static IEnumerable<Change[]> Wave(int steps, int updates = SetUpdates)
    {
        long Size(int step) => (long)Math.Round(updates / 2.0 * Math.Sin(Math.PI * step / steps));
        return Enumerable.Range(1, steps).Select(step => (Change[])[new Change(0, Size(step) - Size(step - 1))]);
    }
}
