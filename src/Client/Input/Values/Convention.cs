namespace ContinualDp.Client.Input;

/// <summary>A way of writing that holds for a whole file, such as the order of day and month.</summary>
internal abstract class Convention
{
    public abstract bool IsSettled { get; }
}

/// <summary>A convention that a flag declares, or else the first cell that can be read in only one way.</summary>
internal sealed class Convention<T>(T? declared, string subject, string flag) : Convention
    where T : struct, Enum
{
    private Problem? conflict;

    public T? Value { get; private set; } = declared;

    public bool IsDeclared { get; } = declared is not null;

    public override bool IsSettled => Value is not null;

    /// <summary>Takes in what a cell shows, and objects if another cell showed something else.</summary>
    public Problem? Observe(T shown, ReadOnlySpan<char> cell)
    {
        if (Value is not { } value)
        {
            Value = shown;
            conflict = new Problem(
                $"and {InputException.Quote(cell)} in the same file differ in {subject}. Correct one, or pass {flag}.", IsFatal: true);
            return null;
        }

        return EqualityComparer<T>.Default.Equals(value, shown) ? null : conflict;
    }
}
