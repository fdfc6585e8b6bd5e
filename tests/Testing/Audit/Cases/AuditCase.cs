using ContinualDp.Asks;
using ContinualDp.Noise;
using ContinualDp.Streams;

namespace ContinualDp.Testing.Audit;

/// <summary>A spec under audit, and the code that claims to keep it. A planted fault replaces part of that code.</summary>
/// <param name="Name">The kind and method.</param>
/// <param name="Variant">What sets it apart from other cases of that name.</param>
/// <param name="Spec">The promise.</param>
internal sealed record AuditCase(string Name, string Variant, StreamSpec Spec)
{
    public const string CustomQuery = "mean";

    public static CustomQueries Queries { get; } = new(new Dictionary<string, MonotoneQuery> { [CustomQuery] = counts => (counts[0] + counts[1]) >> 1 });

    public Calibration Calibration { get; init; } = Planner.Choose(Spec.CreateKind()).Calibration;

    /// <summary>The spec whose limits are applied to events.</summary>
    public StreamSpec Enforced { get; init; } = Spec;

    /// <summary>Stands between the mechanism and its noise.</summary>
    public Func<NoiseSource, NoiseSource> Tamper { get; init; } = noise => noise;

    public double Epsilon => (double)Spec.Privacy.Epsilon;

    public double Delta => (double)Spec.Privacy.Delta;

    /// <summary>Whether every answer comes from weighted sums of data and noise, with no threshold test.</summary>
    public bool IsLinear => Spec switch
    {
        SummarySpec => Spec.Method == Method.Direct,
        CardinalitySpec set => set.Protect == Protect.Event || Spec.Method is Method.EveryStep or Method.Capped,
        _ => Spec is CounterSpec or HistogramSpec or RangesSpec,
    };

    /// <summary>The same method on another spec, calibrated anew.</summary>
    public AuditCase On(StreamSpec spec) => new(Name, Variant, spec);

    public override string ToString() => $"{Name} ({Variant})";
}
