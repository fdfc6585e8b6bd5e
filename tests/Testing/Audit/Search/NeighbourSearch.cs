using ContinualDp.Cardinality;

namespace ContinualDp.Testing.Audit;

/// <summary>Climbs from generated neighbours toward the largest loss. It samples no noise, so it has no false alarms.</summary>
/// <remarks>Losses are given as parts of the declared epsilon, since trials declare different ones.</remarks>
internal static class NeighbourSearch
{
    /// <summary>Leaves room for the rounding in the audit's own sums of chances.</summary>
    public const double MostAllowed = 1 + 1e-7;

    private const double Tie = 1e-9;
    private const int FewBursts = 3;

    /// <summary>The worst pair of one method's cases. The search ends with the first trial that finds more than the budget.</summary>
    /// <param name="cases">The cases.</param>
    /// <param name="effort">How long to search.</param>
    public static Measured Run(IReadOnlyList<AuditCase> cases, SearchEffort effort)
    {
        var small = Trials.Small(cases, effort.Rounds).Select(trial => (Trial: trial, Work: effort.WorkOfSmall(trial)));
        var large = effort.HasEdges ? Trials.AtEdges(cases).Select(trial => (Trial: trial, Work: SearchEffort.WorkAtAnEdge)) : [];
        var worst = new Measured(0, "nothing");
        foreach (var (seed, (trial, work)) in small.Concat(large).Index())
        {
            worst = Measured.Worst([worst, Climb(trial, work, seed), .. AllRounds(trial)]);
            if (!Passes(worst))
            {
                break;
            }
        }

        return worst;
    }

    public static bool Passes(Measured worst) => worst.Epsilon <= MostAllowed;

    // Work is counted in draws, steps and events, not in time, so that every machine finds the same.
    private static Measured Climb(Trial trial, long work, int seed)
    {
        var maker = new SceneMaker(trial, new Random(seed), largestSize: work / 100);
        var (lastCuts, spent) = (new LastCuts(), 0L);

        // The worst output that the unit makes likelier is a peak that is easy to find, and would hide the worst that it makes rarer.
        SortedDictionary<int, (Scene Scene, double Loss)> bestByDirection = [];
        void Try(Scene scene)
        {
            var pair = new PairLoss(trial.Case, scene.Pair(trial.Steps)) { LastCuts = lastCuts };
            var (epsilon, direction) = trial.Case.IsLinear ? (pair.OfLinear(seed), 1) : pair.OfOutput(scene.Firing.Fires, seed);
            var loss = double.IsNaN(epsilon) ? double.PositiveInfinity : epsilon / trial.Case.Epsilon;
            spent += pair.Work + scene.Size;

            // Ties are taken, since the loss is flat wherever a change does not yet matter, but not if they only pile up events.
            var (held, heldLoss) = bestByDirection.GetValueOrDefault(direction, (scene, 0));
            if (loss > heldLoss + Tie || (loss >= heldLoss - Tie && scene.Bursts <= Math.Max(FewBursts, held.Bursts)))
            {
                bestByDirection[direction] = (scene, loss);
            }
        }

        Try(maker.Plainest());
        for (var turn = 0; spent < work; turn++)
        {
            Try(spent < work / 2 ? maker.Any() : maker.Near(bestByDirection.Values.ElementAt(turn % bestByDirection.Count).Scene));
        }

        var worst = bestByDirection.Values.MaxBy(best => best.Loss);
        return new Measured(worst.Loss, $"{trial}: {worst.Scene}");
    }

    private static Measured[] AllRounds(Trial trial) => trial.Case.Calibration is RoundSchedule
        ? [new Measured(StructuralCheck.OfAllRounds(trial.Case).Epsilon / trial.Case.Epsilon, $"{trial}: a round at each step")]
        : [];
}
