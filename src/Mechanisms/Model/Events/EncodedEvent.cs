namespace ContinualDp.Events;

/// <summary>One valid event with the spec's limits applied. The changes last until the encoder's next call.</summary>
internal readonly ref struct EncodedEvent(UInt128 subject, ReadOnlySpan<Change> changes, ReadOnlySpan<string> keys = default)
{
    /// <summary>A hash of the user or member. It is not yet keyed, and so not fit to store.</summary>
    public UInt128 Subject { get; } = subject;

    public ReadOnlySpan<Change> Changes { get; } = changes;

    /// <summary>Where categories are open, the text that each change is for; otherwise empty.</summary>
    public ReadOnlySpan<string> Keys { get; } = keys;
}
