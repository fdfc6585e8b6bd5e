namespace ContinualDp.Streams;

/// <summary>A method's largest bound over the planned steps, and its root mean squared error where that is known.</summary>
internal readonly record struct Prediction(long Bound, double? StandardError = null, string? Assumption = null)
{
    /// <summary>What methods are compared by, where the largest bound is that of unusual data or of the standing asks alone.</summary>
    public long Usual { get; init; } = Bound;

    /// <summary>The bound before it was rounded up to a whole number.</summary>
    public decimal DecimalBound { get; init; } = Bound;
}

/// <summary>A method of a kind: how to calibrate it for a spec, or why it does not fit.</summary>
internal sealed class Candidate
{
    private readonly Lazy<Calibration>? _calibration;
    private readonly Lazy<Prediction>? _prediction;

    private Candidate(Method method, string? obstacle, Lazy<Calibration>? calibration, Lazy<Prediction>? prediction) =>
        (Method, Obstacle, _calibration, _prediction) = (method, obstacle, calibration, prediction);

    public Method Method { get; }

    /// <summary>What the method needs and the spec lacks; null where it fits.</summary>
    public string? Obstacle { get; }

    public Calibration Calibration => _calibration!.Value;

    public Prediction Prediction => _prediction!.Value;

    public static Candidate Unfit(Method method, string obstacle) => new(method, obstacle, null, null);

    public static Candidate Of<T>(Method method, Func<T> calibrate, Func<T, Prediction> predict)
        where T : Calibration
    {
        var calibration = new Lazy<Calibration>(() => calibrate());
        return new(method, null, calibration, new(() => predict((T)calibration.Value)));
    }
}

/// <summary>The method of a stream and its parameters, as they are stored.</summary>
internal sealed record Choice(Method Method, Calibration Calibration);
