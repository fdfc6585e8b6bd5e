using System.Collections.Concurrent;

namespace ContinualDp.Writing;

/// <summary>The live writers of one handle, so that closing a step can flush them first.</summary>
internal sealed class WriterSet
{
    private readonly ConcurrentDictionary<BatchWriter, bool> _writers = [];

    public void Add(BatchWriter writer) => _writers[writer] = true;

    public void Remove(BatchWriter writer) => _writers.TryRemove(writer, out _);

    public Task FlushAsync(CancellationToken token) => Task.WhenAll(_writers.Keys.Select(writer => writer.FlushAsync(token)));
}
