using ContinualDp.Streams;

namespace ContinualDp.Client.Events;

/// <summary>What a stream asks of the rows that become its events.</summary>
/// <param name="Kind">The stream's kind, with its spec.</param>
/// <param name="Range">What amounts or values are clamped to; null where the spec takes none.</param>
/// <param name="TakesAmounts">Whether a row may have an amount.</param>
/// <param name="IsInsertOnly">Whether a delete is a bad row.</param>
internal sealed record EventRules(StreamKind Kind, (decimal Low, decimal High)? Range, bool TakesAmounts, bool IsInsertOnly);
