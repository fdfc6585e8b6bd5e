namespace ContinualDp.Testing.Audit;

/// <summary>Chooses the sizes and budgets at which one method's cases are tried.</summary>
internal static class Trials
{
    private const int FewSteps = 4;

    private static readonly long[] SmallSizes = [2, 3, 3, 4, 5, 7, 8];

    // At epsilon 1 a square looks like the number itself, and thresholds lie far above the counts of a small instance.
    private static readonly decimal[] Epsilons = [1, 8, 30, 0.4m, 3];
    private static readonly decimal[] Deltas = [0.001m, 0.000001m];

    /// <summary>Each case so many times: as it is, then with all dials but the steps at 1, and then with some at small sizes.</summary>
    public static IEnumerable<Trial> Small(IEnumerable<AuditCase> cases, int rounds) =>
        from round in Enumerable.Range(0, rounds)
        from item in cases
        select Small(item, round);

    /// <summary>Each dial at each of its searched sizes. The cases that have the dial take turns.</summary>
    public static IEnumerable<Trial> AtEdges(IEnumerable<AuditCase> cases)
    {
        var random = new Random(1);
        foreach (var owners in Dials(cases).GroupBy(owner => owner.Dial.Name))
        {
            var turns = owners.ToArray();
            random.Shuffle(turns);
            foreach (var (turn, size) in turns[0].Dial.Searched.Index())
            {
                var (item, dial) = turns[turn % turns.Length];
                yield return Start(item, random.Pick(Epsilons), random).Turn(dial, size);
            }
        }
    }

    /// <summary>Each dial of each case at its largest size.</summary>
    public static IEnumerable<Trial> Largest(IEnumerable<AuditCase> cases) =>
        Dials(cases).Select(owner => new Trial(owner.Case, 0).Over(FewSteps).Turn(owner.Dial, owner.Dial.Largest));

    private static IEnumerable<(AuditCase Case, Dial Dial)> Dials(IEnumerable<AuditCase> cases) =>
        cases.SelectMany(item => Dial.Of(item).Select(dial => (item, dial)));

    private static Trial Small(AuditCase item, int round)
    {
        var random = new Random(round + 100 * item.ToString().Sum(letter => letter));
        var trial = Start(item, Epsilons[round % Epsilons.Length], random);
        return round switch
        {
            0 => trial,
            1 => Dial.Of(item).Aggregate(trial, (turned, dial) => turned.Turn(dial, 1)).Over(FewSteps),
            _ => Dial.Of(item).Where(_ => random.Next(3) == 0)
                .Aggregate(trial, (turned, dial) => turned.Turn(dial, random.Pick(SmallSizes))),
        };
    }

    private static Trial Start(AuditCase item, decimal epsilon, Random random)
    {
        var privacy = new PrivacyBudget(epsilon, item.Delta > 0 ? random.Pick(Deltas) : 0);
        return new Trial(item.On(item.Spec with { Privacy = privacy }), 0).Over(FewSteps);
    }
}
