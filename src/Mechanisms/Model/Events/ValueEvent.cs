using ContinualDp.Events;

namespace ContinualDp;

/// <summary>Inserts or deletes an integer, for range counts or predecessor search.</summary>
public readonly record struct ValueEvent
{
    private readonly long _value;
    private readonly bool _isDelete;

    private ValueEvent(long value, bool isDelete) => (_value, _isDelete) = (value, isDelete);

    /// <summary>Whose event it is, where the spec protects users.</summary>
    public string? User { get; init; }

    internal RawEvent Raw => new() { Subject = User, Number = _value, IsRemoval = _isDelete };

    /// <summary>Inserts a value.</summary>
    public static ValueEvent Insert(long value) => new(value, false);

    /// <summary>Deletes a value. Only a <c>ranges</c> stream takes deletes.</summary>
    public static ValueEvent Delete(long value) => new(value, true);
}
