using System.Runtime.InteropServices;
using ContinualDp.Events;

namespace ContinualDp.Folding;

/// <summary>Applies a <see cref="FoldRule"/> to each step in turn, keeping what it needs in two tables.</summary>
/// <remarks>
/// Rules run when a step closes, not when an event arrives: a member's joins and leaves must take effect in the order
/// of their steps, or its part in the size could be other than 0 or 1.
/// </remarks>
internal sealed class StepFolder(FoldRule rule, ITable subjects, ITable values)
{
    /// <summary>A step's effective changes, sorted by key.</summary>
    public Change[] Fold(IEnumerable<StepEvents> parts)
    {
        List<Change> admitted = [];
        foreach (var part in rule.IsAdditive ? parts : EventOrder.Arrange(parts))
        {
            Admit(part, admitted);
        }

        var changes = CollectionsMarshal.AsSpan(admitted);
        if (rule.Values == KeptValues.Presence)
        {
            // Each value's changes keep their order, and the table is met from one end to the other.
            KeyOrder.Sort(changes);
            foreach (ref var change in changes)
            {
                var present = change.Delta > 0 ? 1 : 0;
                change = change with { Delta = present - values[(UInt128)change.Key] };
                if (change.Delta != 0)
                {
                    values[(UInt128)change.Key] = present;
                }
            }
        }

        var effective = Change.Compact(changes);
        if (rule.Values == KeptValues.Copies)
        {
            foreach (var (value, copies) in effective)
            {
                values[(UInt128)value] += copies;
            }
        }

        return effective;
    }

    private void Admit(StepEvents events, List<Change> admitted)
    {
        var rest = CollectionsMarshal.AsSpan(events.Changes);
        if (rule.Subjects == SubjectKind.None)
        {
            admitted.AddRange(rest);
            return;
        }

        admitted.EnsureCapacity(admitted.Count + rest.Length);
        for (var i = 0; i < events.Subjects.Count; i++)
        {
            var changes = rest[..events.Widths[i]];
            rest = rest[changes.Length..];

            // A member's effective changes alternate, so their number tells whether it is present.
            var counted = subjects[events.Subjects[i]];
            var isRedundant = rule.Subjects == SubjectKind.Member && (changes[0].Delta > 0) == (counted % 2 == 1);
            if (!isRedundant && !(counted >= rule.Cap))
            {
                subjects[events.Subjects[i]] = rule.Cap is null ? 1 - counted : counted + 1;
                admitted.AddRange(changes);
            }
        }
    }
}
