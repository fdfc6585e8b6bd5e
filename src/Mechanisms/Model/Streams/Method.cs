namespace ContinualDp;

/// <summary>The algorithm behind a stream. <see cref="StreamSpec.Plan"/> lists those that fit a spec.</summary>
public enum Method
{
    /// <summary>The method with the smallest predicted bound, chosen from the spec alone.</summary>
    Auto,

    /// <summary>The published algorithm with its constants, for comparison. Every kind of the paper has it.</summary>
    Paper,

    /// <summary>A wide tree over the steps with Laplace noise: counters, histograms, ranges, keys, measures, and set sizes that protect events.</summary>
    Tree,

    /// <summary>Correlated Gaussian noise, which needs a delta: counters, histograms, measures, and set sizes that protect events.</summary>
    Factorized,

    /// <summary>Summaries that are renewed only when an answer has grown by a gap.</summary>
    Partition,

    /// <summary>Summaries, and alerts with a window or a reset, read off a private histogram.</summary>
    Direct,

    /// <summary>Alerts with one threshold test a category.</summary>
    Independent,

    /// <summary>Predecessor search with one threshold test a node.</summary>
    Tuned,

    /// <summary>A set's size, renewed only when it has moved by a gap.</summary>
    Rounds,

    /// <summary>A set's size with fresh noise at each step of a known horizon.</summary>
    EveryStep,

    /// <summary>A set's size as a counter of each member's first changes.</summary>
    Capped,

    /// <summary>A tree over the steps with Gaussian noise, for keys where a user has many events.</summary>
    GaussianTree,
}
