namespace ContinualDp.Testing.Audit;

/// <summary>Copies of an event in one step. Thousands of events are then one thing for a search to move.</summary>
/// <param name="Step">From 1.</param>
/// <param name="Event">The event.</param>
/// <param name="Count">The number of copies.</param>
/// <param name="IsCrowd">Whether each copy has a subject of its own and the next number, so that no limit drops it.</param>
internal sealed record Burst(int Step, AuditEvent Event, int Count = 1, bool IsCrowd = false)
{
    public bool IsOfTarget => !IsCrowd && Event.Subject == EventMaker.Target;

    public IEnumerable<AuditEvent> Events => Enumerable.Range(0, Count).Select(Copy);

    public override string ToString()
    {
        var names = Event.Categories is { Length: > 4 } many ? $"{many.Length} categories" : string.Join('+', Event.Categories ?? []);
        string[] words = [IsCrowd ? "crowd" : Event.Subject, Event.IsRemoval ? "removal" : null, $"{Event.Number}", names];
        return $"{Count} x [{string.Join(' ', words.Where(word => !string.IsNullOrEmpty(word)))}] in step {Step}";
    }

    private AuditEvent Copy(int index) =>
        IsCrowd ? Event with { Subject = Event.Subject is null ? null : $"{Event.Subject} {index}", Number = Event.Number + index } : Event;
}
