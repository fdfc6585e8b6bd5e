using System.Text.Json.Serialization;

namespace ContinualDp;

// A line for each kind. They are attributes so that a user's own serializer reads and writes specs as we do.
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(CounterSpec), "counter")]
[JsonDerivedType(typeof(HistogramSpec), "histogram")]
[JsonDerivedType(typeof(SummarySpec), "summary")]
[JsonDerivedType(typeof(AlertsSpec), "alerts")]
[JsonDerivedType(typeof(RangesSpec), "ranges")]
[JsonDerivedType(typeof(PredecessorSpec), "predecessor")]
[JsonDerivedType(typeof(CardinalitySpec), "cardinality")]
[JsonDerivedType(typeof(KeysSpec), "keys")]
[JsonDerivedType(typeof(MeasureSpec), "measure")]
public abstract partial record StreamSpec;
