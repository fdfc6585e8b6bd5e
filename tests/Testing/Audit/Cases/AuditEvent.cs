namespace ContinualDp.Testing.Audit;

/// <summary>A raw event of any kind, as a writer would give it.</summary>
/// <param name="Subject">The user or member.</param>
/// <param name="Number">The amount or value.</param>
/// <param name="IsRemoval">A delete or a leave.</param>
/// <param name="Categories">As typed: with duplicates, blanks and undeclared names.</param>
internal sealed record AuditEvent(string Subject, long? Number = null, bool IsRemoval = false, string[] Categories = null)
{
    /// <summary>Its place in the step. Neighbours agree on it, and on the writer.</summary>
    public int Time { get; init; }

    /// <summary>0 or 1.</summary>
    public int Writer => Time % 2;

    public TEvent As<TEvent>() => (TEvent)(
        typeof(TEvent) == typeof(CountEvent) ? new CountEvent { Amount = Number, User = Subject }
        : typeof(TEvent) == typeof(CategoryEvent) ? (Categories is [var only] ? new CategoryEvent(only) : new CategoryEvent(Categories)) with { Amount = Number, User = Subject }
        : typeof(TEvent) == typeof(MeasureEvent) ? new MeasureEvent(Number.Value) { Category = Categories?[0], User = Subject }
        : typeof(TEvent) == typeof(ValueEvent) ? (IsRemoval ? ValueEvent.Delete(Number.Value) : ValueEvent.Insert(Number.Value)) with { User = Subject }
        : (object)(IsRemoval ? MemberEvent.Leave(Subject) : MemberEvent.Join(Subject)));
}
