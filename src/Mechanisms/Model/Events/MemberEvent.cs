using ContinualDp.Events;

namespace ContinualDp;

/// <summary>A member joins or leaves a set. Members are any text, compared exactly, and are stored only as keyed hashes.</summary>
public readonly record struct MemberEvent
{
    private readonly string _member;
    private readonly bool _isLeave;

    private MemberEvent(string member, bool isLeave) => (_member, _isLeave) = (member, isLeave);

    internal RawEvent Raw => new() { Subject = _member, IsRemoval = _isLeave };

    /// <summary>Adds a member. If it is present, nothing happens and nothing says so.</summary>
    public static MemberEvent Join(string member) => new(member, false);

    /// <summary>Removes a member. If it is absent, nothing happens and nothing says so.</summary>
    public static MemberEvent Leave(string member) => new(member, true);
}
