namespace ContinualDp.Http;

/// <summary>The limits of the HTTP routes. Each holds for one process.</summary>
public sealed class ContinualDpHttpOptions
{
    /// <summary>The largest request body, up to 16 MiB; a larger one gets a 413. 1 MiB by default.</summary>
    public int MaxBodyBytes { get; init; } = 1 << 20;

    /// <summary>How many watchers can be open at once; one more gets a 429. 1,000 by default.</summary>
    public int MaxWatchers { get; init; } = 1000;

    /// <summary>How many requests one caller can make in a second, under each policy; more get a 429. 1,000 by default.</summary>
    public int RequestsPerSecond { get; init; } = 1000;

    /// <summary>Long enough for a cluster to replace a dead silo, and shorter than most callers wait.</summary>
    internal TimeSpan RetryFor { get; init; } = TimeSpan.FromSeconds(15);

    internal void Validate()
    {
        Limits.Require(MaxBodyBytes, 1, Limits.BatchBytes, nameof(MaxBodyBytes));
        Limits.Require(MaxWatchers, 1, int.MaxValue, nameof(MaxWatchers));
        Limits.Require(RequestsPerSecond, 1, int.MaxValue, nameof(RequestsPerSecond));
    }
}
