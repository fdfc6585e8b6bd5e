using ContinualDp.Events;
using ContinualDp.Scheduling;

namespace ContinualDp.Folding;

/// <summary>Counts different users: +1 when a user comes to be counted in a category, and -1 when their last event leaves the window.</summary>
/// <remarks>
/// <para>
/// A stay begins with an event in a category where the present period's own events do not have the user counted, and lasts
/// while any of its events is covered. The caps are on stays begun. Whether an event begins one, continues one or is cut
/// depends on the user's events of that period alone, so no period shifts another's cap.
/// </para>
/// <para>
/// Earlier periods can keep a user counted at the beginning of a stay, and later ones at its end, but none in its middle
/// alone. So a stay raises the figure by 1 on one interval of steps. A reset ends all stays without a change, since the
/// figure then starts from zero.
/// </para>
/// </remarks>
internal sealed class Stays(Coverage coverage, ITable table)
{
    // A user in a category has two rows: the step of their last event that counted, and the category.
    private const uint CategoryRow = 1;

    private Dictionary<long, List<UInt128>>? _rowsByStep;
    private long _step;
    private long _lastBeforeReset;

    public void BeginStep(long step, List<Change> changes)
    {
        _step = step;
        if (coverage.Reset is { } reset && step > _lastBeforeReset)
        {
            _lastBeforeReset = reset.LastOf(step);
        }

        if (coverage.Window is { } window)
        {
            EndStaysOf(step - window, changes);
        }
    }

    public void EndStep()
    {
        if (_step == _lastBeforeReset)
        {
            table.Clear();
        }
    }

    /// <summary>Takes an event, and tells whether it counted in all its categories.</summary>
    public bool Admit(UInt128 user, ReadOnlySpan<Change> categories, UserCaps caps, List<Change> changes)
    {
        var isWhole = true;
        foreach (var (category, _) in categories)
        {
            var row = UserCaps.RowOf(user, category) & ~(UInt128)CategoryRow;
            var last = table[row];
            if (last < caps.FirstOfPeriod && !caps.TryUse(user, category))
            {
                isWhole = false;
                continue;
            }

            if (last == 0)
            {
                changes.Add(new Change(category, 1));
            }

            // Without a window, the step matters only for its period.
            if (coverage.Window is null ? last < caps.FirstOfPeriod : last < _step)
            {
                Extend(row, category);
            }
        }

        return isWhole;
    }

    private void Extend(UInt128 row, long category)
    {
        table[row] = _step;
        if (_rowsByStep is not null)
        {
            _rowsByStep.TryAdd(_step, []);
            _rowsByStep[_step].Add(row);

            // Both rows are set each time, since storage keeps only the edits of the window's steps.
            if (category != 0)
            {
                table[row | CategoryRow] = category;
            }
        }
    }

    private void EndStaysOf(long step, List<Change> changes)
    {
        _rowsByStep ??= table.Keys.Where(row => (row & CategoryRow) == 0).GroupBy(row => table[row]).ToDictionary(rows => rows.Key, rows => rows.ToList());
        _rowsByStep.Remove(step, out var rows);
        foreach (var row in (rows ?? []).Where(row => table[row] == step))
        {
            var category = table[row | CategoryRow];
            changes.Add(new Change(category, -1));
            table[row] = 0;
            if (category != 0)
            {
                table[row | CategoryRow] = 0;
            }
        }
    }
}
