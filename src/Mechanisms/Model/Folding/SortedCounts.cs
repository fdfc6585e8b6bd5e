namespace ContinualDp.Folding;

/// <summary>The copies of each value, in sorted blocks, so that memory follows the values and counting below a point is quick.</summary>
internal sealed class SortedCounts : ITable
{
    private const int BlockSize = 256;

    private readonly List<Block> _blocks = [new Block()];

    // The least value that each block may hold.
    private readonly List<long> _starts = [0];

    // The copies before each block; rebuilt by the first count after a change.
    private long[]? _before;
    private int _recent;

    public int Count { get; private set; }

    public IEnumerable<UInt128> Keys => _blocks.SelectMany(block => block.Values.Take(block.Count)).Select(value => (UInt128)value);

    public long this[UInt128 key]
    {
        get
        {
            var block = _blocks[BlockOf((long)key)];
            return block.Find((long)key) is >= 0 and var at ? block.Copies[at] : 0;
        }
        set => Set((long)key, value);
    }

    public void Clear() => Keys.ToList().ForEach(key => this[key] = 0);

    /// <summary>The copies of all values less than <paramref name="point"/>.</summary>
    public long CountBelow(long point)
    {
        if (_before is null)
        {
            long sum = 0;
            _before = [.. _blocks.Select(block => (sum += block.Total) - block.Total)];
        }

        var index = BlockOf(point);
        var block = _blocks[index];
        var at = block.Find(point);
        var count = _before[index];
        foreach (var copies in block.Copies.AsSpan(0, at < 0 ? ~at : at))
        {
            count += copies;
        }

        return count;
    }

    // Changes come in order of value, and so mostly to the block of the one before.
    private int BlockOf(long value) =>
        _recent < _starts.Count && _starts[_recent] <= value && (_recent + 1 == _starts.Count || value < _starts[_recent + 1])
            ? _recent
            : _recent = _starts.BinarySearch(value) is var index && index >= 0 ? index : ~index - 1;

    private void Set(long value, long copies)
    {
        _before = null;
        var index = BlockOf(value);
        var block = _blocks[index];
        Count -= block.Count;
        block.Set(value, copies);
        Count += block.Count;
        if (block.Count == BlockSize)
        {
            _blocks.Insert(index + 1, block.Split());
            _starts.Insert(index + 1, _blocks[index + 1].Values[0]);
        }
        else if (block.Count == 0 && index > 0)
        {
            _blocks.RemoveAt(index);
            _starts.RemoveAt(index);
        }
    }

    private sealed class Block
    {
        public long[] Values { get; private set; } = [];

        public long[] Copies { get; private set; } = [];

        public int Count { get; private set; }

        public long Total { get; private set; }

        public int Find(long value) => Count > 0 && value > Values[Count - 1] ? ~Count : Values.AsSpan(0, Count).BinarySearch(value);

        public void Set(long value, long copies)
        {
            var at = Find(value);
            Total += copies - (at < 0 ? 0 : Copies[at]);
            if (at >= 0 && copies == 0)
            {
                Move(at + 1, at);
            }
            else if (at >= 0)
            {
                Copies[at] = copies;
            }
            else if (copies != 0)
            {
                if (Values.Length == 0)
                {
                    (Values, Copies) = (new long[BlockSize], new long[BlockSize]);
                }

                Move(~at, ~at + 1);
                (Values[~at], Copies[~at]) = (value, copies);
            }
        }

        public Block Split()
        {
            var upper = new Block { Values = new long[BlockSize], Copies = new long[BlockSize], Count = Count /= 2 };
            Array.Copy(Values, Count, upper.Values, 0, Count);
            Array.Copy(Copies, Count, upper.Copies, 0, Count);
            upper.Total = upper.Copies.Sum();
            Total -= upper.Total;
            return upper;
        }

        private void Move(int from, int to)
        {
            Array.Copy(Values, from, Values, to, Count - from);
            Array.Copy(Copies, from, Copies, to, Count - from);
            Count += to - from;
        }
    }
}
