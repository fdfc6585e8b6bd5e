namespace ContinualDp.Streams;

/// <summary>The parts of a spec that only some kinds have a use for.</summary>
[Flags]
internal enum Powers
{
    None = 0,

    /// <summary>A window or a reset.</summary>
    Windows = 1,

    CapEach = 2,
    CountUsers = 4,
}
