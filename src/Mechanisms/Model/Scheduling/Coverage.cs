namespace ContinualDp.Scheduling;

/// <summary>The steps that a figure covers: the last so many, those of the current cycle, or with neither, all from the start.</summary>
/// <remarks>A window of one step is given as cycles of one step, which is the same and needs no memory.</remarks>
internal readonly record struct Coverage(long? Window, Cycles? Reset)
{
    public bool IsFromStart => Window is null && Reset is null;

    /// <summary>The most steps that one figure covers; null where there is no limit.</summary>
    public long? Longest => Window ?? Reset?.Longest;

    public long FirstOf(long step) => Reset?.FirstOf(step) ?? Math.Max(1, step - Window + 1 ?? 1);
}
