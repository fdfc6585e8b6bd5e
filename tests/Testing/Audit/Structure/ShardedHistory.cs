using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Local;
using ContinualDp.Noise;
using ContinualDp.Predecessor;
using ContinualDp.Streams;
using ContinualDp.Writing;

namespace ContinualDp.Testing.Audit;

/// <summary>What one run shows, and what it remembers at the end. The second tells apart the outcomes of tests that show only later.</summary>
internal readonly record struct Trace(byte[] Output, byte[] State)
{
    public bool IsSameAs(Trace other) => Output.SequenceEqual(other.Output) && State.SequenceEqual(other.State);
}

/// <summary>Raw events after the product's encoder, router, batches and shards. Its mechanism can then be run on any noise.</summary>
internal sealed class ShardedHistory
{
    // So small that one event more moves the end of every later batch, and changes which writer's arrives first.
    private const int BatchEvents = 3;

    private readonly AuditCase _case;
    private readonly StreamKind _kind;
    private readonly List<long[]> _countsBelow = [];

    public ShardedHistory(AuditCase item, AuditEvent[][] steps)
    {
        (_case, _kind) = (item, item.Enforced.CreateKind());
        var values = Enumerable.Range(0, item.Spec.Shards).Select(_ => new SortedCounts()).ToArray();
        var folders = Array.ConvertAll(values, table => new StepFolder(_kind.Rule, new HashTable(), table));
        var points = item.Spec is RangesSpec ranges ? (int)ranges.Universe.Width + 1 : 0;
        Steps = Array.ConvertAll(steps, events =>
        {
            var changes = Change.Compact(Deliver(events).Zip(folders).SelectMany(shard => shard.Second.Fold(shard.First)).ToArray());
            _countsBelow.Add([.. Enumerable.Range(0, points).Select(point => values.Sum(table => table.CountBelow(point)))]);
            return changes;
        });
    }

    public Change[][] Steps { get; }

    public Trace Run(NoiseSource noise)
    {
        var (answers, mechanism) = Close(noise);
        return new Trace(
            ByteWriter.Bytes(writer =>
            {
                Array.ForEach(answers, step => step.Write(writer));
                writer.Blob(mechanism.Describe(Steps.Length));
            }),
            ByteWriter.Bytes(mechanism.Save));
    }

    public (Releases.Answers[] Answers, Mechanism Mechanism) Close(NoiseSource noise)
    {
        var mechanism = _case.Calibration.Start(_kind, new Host(_case.Tamper(noise), _countsBelow) { Queries = AuditCase.Queries });
        return (Immediate.Result(mechanism.CloseAsync(new StepRun(1, Steps))), mechanism);
    }

    /// <summary>Each shard's batches in order of arrival.</summary>
    private List<StepEvents>[] Deliver(AuditEvent[] events)
    {
        using var encoder = new EventEncoder(_kind);
        var inboxes = Enumerable.Range(0, _case.Spec.Shards).Select(_ => new List<StepEvents>()).ToArray();
        Dictionary<(int Writer, int Shard), (BatchBuilder Builder, int Events)> lanes = [];
        void Send(int shard, BatchBuilder builder) => inboxes[shard].AddRange(builder.Take().Select(part => StepEvents.Read(new ByteReader(part.Events))));
        foreach (var item in events)
        {
            var encoded = encoder.Encode(new RawEvent { Subject = item.Subject, Number = item.Number, IsRemoval = item.IsRemoval, Categories = item.Categories });
            var shard = new ShardRouter(_kind, new Guid(item.Writer, 0, 0, new byte[8])).ShardOf(encoded);
            var (builder, count) = lanes.TryGetValue((item.Writer, shard), out var lane) ? lane : (new BatchBuilder(_kind), 0);
            builder.Add(0, encoded, item.Time, turn: item.Writer);
            lanes[(item.Writer, shard)] = (builder, ++count);
            if (count % BatchEvents == 0)
            {
                Send(shard, builder);
            }
        }

        foreach (var ((_, shard), (builder, _)) in lanes)
        {
            Send(shard, builder);
        }

        return inboxes;
    }

    private sealed class Host(NoiseSource noise, List<long[]> countsBelow) : MechanismHost(noise), ITreeHost
    {
        public override ValueTask<long[]> CountBelowAsync(long step, long[] points) => new(Array.ConvertAll(points, point => countsBelow[(int)step - 1][point]));

        // A history is one run, so the tree is visited once.
        public ValueTask<List<NodeMark>> VisitTreeAsync(NodeRule rule, NodeVisit visit) => new LocalHost(Noise).VisitTreeAsync(rule, visit);
    }
}
