using ContinualDp.Releases;

namespace ContinualDp;

/// <summary>One private value with its error bar.</summary>
public readonly record struct ReleasedValue
{
    private readonly Answer _answer;

    internal ReleasedValue(string series, Answer answer) => (Series, _answer) = (series, answer);

    /// <summary>What the value is: <c>count</c>, <c>size</c>, a category, a key, or an ask.</summary>
    public string Series { get; }

    /// <summary>The private value; null where a search has no answer, or a key is not shown. Noise can make a count negative.</summary>
    public long? Value => _answer.Value;

    /// <summary>The standard deviation of the error, where that is a weighted sum of noise.</summary>
    public double? StandardError => _answer.StandardError;

    /// <summary>
    /// With the spec's confidence, all values of all steps are within their bounds at once. It speaks of the data after
    /// clamping and caps. For searches and quantiles of values it counts elements, not distance. Null where none applies.
    /// </summary>
    public long? Bound => _answer.Bound;

    /// <summary>The category, for <c>leaders</c>.</summary>
    public string? Label => _answer.Label;
}
