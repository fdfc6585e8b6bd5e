using ContinualDp.Binary;
using ContinualDp.Events;
using ContinualDp.Folding;
using ContinualDp.Grains.Storage;

namespace ContinualDp.Grains.Shards;

/// <summary>A shard's tables of subjects and values, and the steps that are sealed but not yet forgotten.</summary>
/// <remarks>
/// In memory the tables are as of the last sealed step; in storage, as of the last forgotten one. Loading folds the steps
/// between again, from the same events, so a sealed step always has the same changes.
/// </remarks>
internal sealed class SealedSteps
{
    private readonly SortedCounts _counts = new();
    private readonly LoggedTable _subjects;
    private readonly LoggedTable _values;
    private readonly StepFolder _folder;
    private readonly List<Step> _steps = [];

    public SealedSteps(FoldRule rule, HeadRecord head, ByteReader? stored)
    {
        Forgotten = stored?.Number() ?? 0;
        _subjects = new LoggedTable(new HashTable(), head, stored);
        _values = new LoggedTable(_counts, head, stored);
        _folder = new StepFolder(rule, _subjects, _values);
    }

    public long Forgotten { get; private set; }

    public long Sealed => Forgotten + _steps.Count;

    public Task LoadAsync() => Task.WhenAll(_subjects.LoadAsync(), _values.LoadAsync());

    public void SealThrough(long last, ShardInbox inbox)
    {
        while (Sealed < last)
        {
            _steps.Add(new Step(_folder.Fold(inbox.Take(Sealed + 1)), _subjects.TakeEdits(), _values.TakeEdits()));
        }
    }

    public Change[] ChangesOf(long step) => _steps[(int)(step - Forgotten - 1)].Changes;

    public long CountBelow(long step, long point)
    {
        var count = _counts.CountBelow(point);
        for (var later = (int)(step - Forgotten); later < _steps.Count; later++)
        {
            count -= _steps[later].ChangeBelow(point);
        }

        return count;
    }

    public async Task ForgetAsync(long through)
    {
        var count = (int)(through - Forgotten);
        foreach (var step in _steps[..count])
        {
            _subjects.Log(step.SubjectEdits);
            _values.Log(step.ValueEdits);
        }

        _steps.RemoveRange(0, count);
        Forgotten = through;
        if (_steps.Count == 0)
        {
            await _subjects.TidyAsync();
            await _values.TidyAsync();
        }
    }

    public async Task DiscardAsync()
    {
        await _subjects.DiscardAsync();
        await _values.DiscardAsync();
    }

    public void Save(ByteWriter writer)
    {
        writer.Number(Forgotten);
        _subjects.Save(writer);
        _values.Save(writer);
    }

    private sealed record Step(Change[] Changes, TableEdits SubjectEdits, TableEdits ValueEdits)
    {
        private long[]? _sums;

        public long ChangeBelow(long point)
        {
            if (_sums is null)
            {
                _sums = new long[Changes.Length + 1];
                for (var i = 0; i < Changes.Length; i++)
                {
                    _sums[i + 1] = _sums[i] + Changes[i].Delta;
                }
            }

            return _sums[Change.CountBelow(Changes, point)];
        }
    }
}
