using ContinualDp.Alerts;
using ContinualDp.Cardinality;
using ContinualDp.Counting;
using ContinualDp.Noise;
using ContinualDp.Ranges;
using ContinualDp.Streams;
using ContinualDp.Summaries;
using ContinualDp.Sums;

namespace ContinualDp.Testing.Audit;

/// <summary>How much more the neighbour has of a column or value at a step, from 1.</summary>
internal readonly record struct Difference(long Step, long Key, long Amount)
{
    public static List<Difference> Between(ShardedHistory without, ShardedHistory with)
    {
        static IEnumerable<Difference> Signed(ShardedHistory history, int sign) =>
            history.Steps.SelectMany((changes, index) => changes.Select(change => new Difference(index + 1, change.Key, sign * change.Delta)));
        return [.. Signed(with, 1).Concat(Signed(without, -1)).GroupBy(item => (item.Step, item.Key))
            .Select(same => same.First() with { Amount = same.Sum(item => item.Amount) }).Where(item => item.Amount != 0)];
    }
}

/// <summary>By how much the exact quantity under each draw differs between neighbours, from the definition of what that draw covers.</summary>
/// <remarks>
/// Only shapes are read from a calibration, never a scale or a sensitivity. Nothing here is taken on trust: the neighbour is run
/// with these amounts taken off its noise, and must then publish the same.
/// </remarks>
internal static class Shifts
{
    /// <param name="calibration">The method.</param>
    /// <param name="differences">What the shards made of the extra events.</param>
    /// <param name="firings">The steps at which a test ended an interval or a round.</param>
    /// <param name="noise">The draws of the stream without the extra events.</param>
    public static Func<NoiseLaw, NoiseAddress, Int128> For(Calibration calibration, List<Difference> differences, List<long> firings, Func<NoiseLaw, NoiseAddress, Int128> noise)
    {
        long Through(long step) => differences.Where(item => item.Step <= step).Sum(item => item.Amount);
        List<Difference> ByInterval() => differences.ConvertAll(item => item with { Step = 1 + firings.Count(end => end < item.Step) });
        return calibration switch
        {
            RunningSumsCalibration sums => OfCounting(sums.Plan, differences, noise),
            DirectCalibration direct => OfCounting(direct.Plan, differences, noise),
            PartitionCalibration partition => OfCounting(partition.Plan.Inner, ByInterval(), noise),
            PaperSummaryCalibration paper => OfCounting(paper.Intervals.Plan.Inner, ByInterval(), noise),
            PaperAlertsCalibration paper => OfCounting(paper.Intervals.Plan.Inner, ByInterval(), noise),
            RangeCells cells => (_, address) => OfCell(cells, differences, address),
            EveryStepCalibration => (_, address) => Through(address.Step),
            RoundSchedule => (_, address) => Through(address.Step == 1 ? 1 : firings.ElementAtOrDefault((int)address.Step - 2)),

            // Any other draw is given to both neighbours alike, as if it were public.
            _ => (_, _) => 0,
        };
    }

    private static Func<NoiseLaw, NoiseAddress, Int128> OfCounting(CountingPlan plan, List<Difference> differences, Func<NoiseLaw, NoiseAddress, Int128> noise)
    {
        Dictionary<ulong, FactorizedShifts> factorized = [];
        return (law, address) =>
        {
            var (index, column) = ((int)(address.Node >> 32), (uint)address.Node);
            var (segment, before) = (plan.Segments[index], plan.Segments.Take(index).Sum(earlier => earlier.Length));
            long In(long first, long size) => differences
                .Where(item => item.Key == column && item.Step - before is var step && step >= first && step < first + size && step <= segment.Length).Sum(item => item.Amount);
            if (segment is FactorizedSegment strategy)
            {
                factorized.TryAdd(address.Node, new FactorizedShifts(strategy, step => noise(law, address with { Step = step }), step => In(step, 1)));
                return factorized[address.Node].At(address.Step);
            }

            return In(address.Step, segment is BalancedTreeSegment tree ? Power(tree.Arity, tree.Scales.Length - 1 - address.Level) : Power(2, address.Level));
        };
    }

    // Value nodes are numbered level after level, and time nodes segment after segment.
    private static long OfCell(RangeCells cells, List<Difference> differences, NoiseAddress address)
    {
        var (valueNode, valueLevel) = ((long)address.Node, 0);
        while (valueNode >= cells.Values.NodesOn(valueLevel))
        {
            valueNode -= cells.Values.NodesOn(valueLevel++);
        }

        var (timeNode, index, before) = (address.Step, 0, 0L);
        for (; timeNode >= cells.Segments[index].Steps.NodesOn(0); index++)
        {
            (timeNode, before) = (timeNode - cells.Segments[index].Steps.NodesOn(0), before + cells.Segments[index].Steps.Width);
        }

        var time = cells.Segments[index].Steps;
        return differences.Where(item => item.Key / Power(cells.Values.Arity, valueLevel) == valueNode
            && item.Step - before - 1 is >= 0 and var offset && offset < time.Width && offset / Power(time.Arity, address.Level) == timeNode).Sum(item => item.Amount);
    }

    private static long Power(int arity, int exponent) => exponent == 0 ? 1 : arity * Power(arity, exponent - 1);
}
