using ContinualDp.Events;

namespace ContinualDp;

/// <summary>An event for a counter.</summary>
public readonly record struct CountEvent
{
    /// <summary>What the event adds, where the spec has a largest amount; it may be negative. Otherwise the event adds 1.</summary>
    public long? Amount { get; init; }

    /// <summary>Whose event it is, where the spec protects users.</summary>
    public string? User { get; init; }

    internal RawEvent Raw => new() { Subject = User, Number = Amount };
}
