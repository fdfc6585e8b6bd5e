namespace ContinualDp.Testing.Audit;

/// <summary>The values on which a measure's bounds are tried.</summary>
internal static class MeasuredValues
{
    private const int EventsInAStep = 150;

    // Uniform, heavy-tailed, two-peaked, constant, and past both ends.
    private static readonly Func<Random, long>[] Distributions =
    [
        random => random.Next(10, 1011),
        random => (long)(10 / Math.Pow(1 - random.NextDouble(), 1.2)),
        random => random.Pick(100, 900) + random.Next(-9, 10),
        _ => 333,
        random => random.Pick(-5, 2000, 2000),
    ];

    /// <summary>Gives a spec with categories one for each distribution. Without them, the distributions take turns.</summary>
    public static MeasureSpec WithACategoryEach(MeasureSpec spec) =>
        spec.Categories is null ? spec : spec with { Categories = Seeded.Names(Distributions.Length) };

    /// <summary>Steps 1 and 10 to 13 are empty, so that a short window is too.</summary>
    public static AuditEvent[][] History(MeasureSpec spec, int steps)
    {
        var random = new Random(1);
        AuditEvent Make(int step, int category, int index) => new(
            spec.MaxEventsPerUser is null ? null : $"user {step} {category} {index}",
            Distributions[spec.Categories is null ? (step - 1) * Distributions.Length / steps : category](random),
            Categories: spec.Categories is null ? null : [spec.Categories[category]]);
        AuditEvent[] Step(int step) =>
        [
            .. from category in Enumerable.Range(0, spec.Categories?.Count ?? 1)
               from index in Enumerable.Range(0, step is 1 or (>= 10 and <= 13) ? 0 : EventsInAStep)
               select Make(step, category, index),
        ];
        return [.. Enumerable.Range(1, steps).Select(Step)];
    }
}
