namespace ContinualDp.Testing.Audit;

/// <summary>How long a search goes on.</summary>
/// <param name="Rounds">The small instances of each case.</param>
/// <param name="HasEdges">Whether instances at the edges of blocks follow.</param>
/// <param name="Work">What the climb on a small instance may spend; see <see cref="PairLoss.Work"/>.</param>
internal sealed record SearchEffort(int Rounds, bool HasEdges, long Work)
{
    public const long WorkAtAnEdge = 20_000;

    public static SearchEffort Full { get; } = new(5, true, 450_000);

    public static SearchEffort Quick { get; } = new(2, false, 20_000);

    /// <summary>Most goes to pure tests: a linear loss does not depend on other counts, and a delta's slack hides small gains.</summary>
    public long WorkOfSmall(Trial trial) => trial.Case.IsLinear ? Work / 30 : trial.Case.Delta > 0 ? Work / 4 : Work;
}
