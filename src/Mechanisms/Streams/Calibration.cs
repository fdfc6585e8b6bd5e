using System.Text.Json.Serialization;
using ContinualDp.Histograms;
using ContinualDp.Predecessor;
using ContinualDp.Ranges;

namespace ContinualDp.Streams;

/// <summary>A method's parameters. They are stored at creation, so later tuning never changes the noise of an existing stream.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(RunningSumsCalibration), "sums")]
[JsonDerivedType(typeof(RangeCells), "cells")]
[JsonDerivedType(typeof(NodeRule), "nodes")]
internal abstract record Calibration
{
    public abstract Mechanism Start(StreamKind kind, MechanismHost host);
}
