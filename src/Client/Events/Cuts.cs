using System.Globalization;
using ContinualDp.Client.Terminals;
using ContinualDp.Events;
using ContinualDp.Folding;

namespace ContinualDp.Client.Events;

/// <summary>How many events and users the caps cut. It is exact, and for the data's owner alone.</summary>
internal sealed class Cuts(FoldRule rule)
{
    private readonly HashSet<UInt128> _users = [];
    private readonly HashSet<UInt128> _cutUsers = [];

    public long Events { get; private set; }

    public long CutEvents { get; private set; }

    public double ShareOfEvents => (double)CutEvents / Math.Max(1, Events);

    public double ShareOfUsers => (double)_cutUsers.Count / Math.Max(1, _users.Count);

    /// <summary>The cuts among some steps, in order, as if there were no other events.</summary>
    public static Cuts Among(FoldRule rule, IEnumerable<(long Step, StepEvents Events)> steps)
    {
        var (cuts, used, folded) = (new Cuts(rule), new HashTable(), 0L);
        using var hasher = Truth.NewHasher();
        StepFolder? folder = null;
        foreach (var (step, events) in steps)
        {
            // A gap can be millions of steps long, so it is walked only while a stay may end in it.
            var isNewPeriod = rule.Period?.FirstOf(step) > folded;
            if (folder is null || isNewPeriod || rule.Stays?.FirstOf(step) > folded)
            {
                (used, folded) = (isNewPeriod ? new HashTable() : used, step - 1);
                folder = new StepFolder(rule, used, new HashTable(), folded: folded) { OnCut = cuts.Cut };
            }

            for (; rule.Stays is { IsFromStart: false } && folded < step - 1; folded++)
            {
                Fold([]);
            }

            cuts.Meet(events);
            Fold([events]);
            folded = step;
        }

        return cuts;

        void Fold(StepEvents[] parts) => _ = rule.HasKeys ? folder.FoldKeys(parts, hasher).Length : folder.Fold(parts).Length;
    }

    public void Meet(StepEvents events)
    {
        Events += events.Subjects.Count;
        _users.UnionWith(events.Subjects);
    }

    public void Cut(UInt128 user)
    {
        CutEvents++;
        _cutUsers.Add(user);
    }

    /// <summary>What was cut, to follow "the caps cut".</summary>
    public override string ToString()
    {
        var (events, users) = (Words.Count(Events, "event"), Words.Count(_users.Count, rule.Subjects == SubjectKind.Member ? "member" : "user"));
        return CutEvents == 0
            ? $"none of {events}"
            : $"{Limits.Text(CutEvents)} of {events} ({Percent(ShareOfEvents)}), "
                + $"from {Limits.Text(_cutUsers.Count)} of {users} ({Percent(ShareOfUsers)})";
    }

    private static string Percent(double share) => share < 0.001 ? "under 0.1%" : share.ToString("0.#%", CultureInfo.InvariantCulture);
}
