namespace ContinualDp;

/// <summary>Single asks on a <c>ranges</c> or <c>predecessor</c> stream. Each gives null before the first step.</summary>
public static class ValueQueries
{
    /// <inheritdoc cref="Ask.Count"/>
    public static Task<ReleasedValue?> CountAsync(this PrivateStream<ValueEvent> stream, long low, long high, CancellationToken cancellationToken = default) =>
        AskAsync(stream, Ask.Count(low, high), cancellationToken);

    /// <inheritdoc cref="Ask.Predecessor"/>
    public static Task<ReleasedValue?> PredecessorAsync(this PrivateStream<ValueEvent> stream, long value, CancellationToken cancellationToken = default) =>
        AskAsync(stream, Ask.Predecessor(value), cancellationToken);

    /// <inheritdoc cref="Ask.Successor"/>
    public static Task<ReleasedValue?> SuccessorAsync(this PrivateStream<ValueEvent> stream, long value, CancellationToken cancellationToken = default) =>
        AskAsync(stream, Ask.Successor(value), cancellationToken);

    /// <inheritdoc cref="Ask.Nearest"/>
    public static Task<ReleasedValue?> NearestAsync(this PrivateStream<ValueEvent> stream, long value, CancellationToken cancellationToken = default) =>
        AskAsync(stream, Ask.Nearest(value), cancellationToken);

    /// <summary>A quantile in (0, 1] of the values. Its bound is in ranks.</summary>
    public static Task<ReleasedValue?> QuantileAsync(this PrivateStream<ValueEvent> stream, decimal fraction, CancellationToken cancellationToken = default) =>
        AskAsync(stream, Ask.Quantile(fraction), cancellationToken);

    private static async Task<ReleasedValue?> AskAsync(PrivateStream stream, Ask ask, CancellationToken token)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return (await stream.QueryAsync([ask], token))?.Values[0];
    }
}
