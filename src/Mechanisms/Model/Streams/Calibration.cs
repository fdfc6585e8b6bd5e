using System.Text.Json.Serialization;
using ContinualDp.Alerts;
using ContinualDp.Cardinality;
using ContinualDp.Histograms;
using ContinualDp.Predecessor;
using ContinualDp.Ranges;
using ContinualDp.Summaries;

namespace ContinualDp.Streams;

/// <summary>A method's parameters. They are stored at creation, so later tuning never changes the noise of an existing stream.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(RunningSumsCalibration), "sums")]
[JsonDerivedType(typeof(RangeCells), "cells")]
[JsonDerivedType(typeof(NodeRule), "nodes")]
[JsonDerivedType(typeof(DirectCalibration), "direct")]
[JsonDerivedType(typeof(PartitionCalibration), "partition")]
[JsonDerivedType(typeof(PaperSummaryCalibration), "paper-summary")]
[JsonDerivedType(typeof(IndependentCalibration), "independent")]
[JsonDerivedType(typeof(PaperAlertsCalibration), "paper-alerts")]
[JsonDerivedType(typeof(EveryStepCalibration), "every-step")]
[JsonDerivedType(typeof(TunedRounds), "rounds")]
[JsonDerivedType(typeof(PaperRounds), "paper-rounds")]
internal abstract record Calibration
{
    public abstract Mechanism Start(StreamKind kind, MechanismHost host);
}
