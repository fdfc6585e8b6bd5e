namespace ContinualDp.Bounds;

/// <summary>A chance of failure, and how it is shared over the steps: evenly over a horizon, or as 6/(pi² t²) without one.</summary>
internal readonly record struct FailureShare(double Total, long? Horizon)
{
    public static FailureShare operator /(FailureShare share, double ways) => share with { Total = share.Total / ways };

    /// <summary>The t-th term of a series that sums to 1.</summary>
    public static double Summable(long t) => 6 / (Math.PI * Math.PI * t * t);

    public double At(long step) => Total * (Horizon is { } horizon ? 1.0 / horizon : Summable(step));
}
