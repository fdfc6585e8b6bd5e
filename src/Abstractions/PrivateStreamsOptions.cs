namespace ContinualDp;

/// <summary>How handles and writers behave on the caller's side.</summary>
public sealed record PrivateStreamsOptions
{
    /// <summary>How long a call is retried before it fails as <see cref="ErrorReason.Unavailable"/>. 30 s by default.</summary>
    public TimeSpan RetryFor { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How often a writer sends what it holds. It must be shorter than a wall-clock stream's grace period. 200 ms by default.</summary>
    public TimeSpan FlushEvery { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>The clock by which writers stamp events and flush.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;
}
