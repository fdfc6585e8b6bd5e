using System.Runtime.CompilerServices;
using ContinualDp.Client.Specs;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Client.Charts;

/// <summary>A release, with the true values after the caps and before them where the owner asked for those.</summary>
internal sealed record Moment(Release Release, decimal?[]? Truth = null, decimal?[]? Uncapped = null);

/// <summary>What charts and summaries need of any number of releases, in bounded memory.</summary>
internal sealed class Timeline(IReadOnlyList<string> series, StreamKind kind)
{
    private readonly int _capacity = 2 * Math.Clamp(1_000_000 / (series.Count > 0 ? series.Count : kind.MostValues), 8, 400);
    private readonly List<Moment> _samples = [];
    private long _stride = 1;

    public IReadOnlyList<string> Series => series;

    public Reading[] Readings { get; } = [.. series.Select(Kinds.Of(kind).ReadingOf)];

    /// <summary>For each series that is an alert, when it was on.</summary>
    public AlertHistory?[] Alerts { get; } = new AlertHistory?[series.Count];

    public Schedule Schedule => kind.Schedule;

    /// <summary>What amounts or values are clamped to.</summary>
    public (decimal Low, decimal High)? Range { get; } = Kinds.Of(kind).Range(kind.Spec);

    public long Count { get; private set; }

    public Moment? Last { get; private set; }

    /// <summary>Evenly spaced steps from the first, and the last.</summary>
    public IReadOnlyList<Moment> Samples => Last is null || ReferenceEquals(_samples[^1], Last) ? _samples : [.. _samples, Last];

    /// <summary>The largest released count, without its sign.</summary>
    public double LargestCount { get; private set; }

    /// <summary>The largest bound of a count.</summary>
    public long LargestBound { get; private set; }

    /// <summary>How many means and quantiles there were, how many were empty, and how many had a bound of half the universe or more.</summary>
    public (long All, long Empty, long Vague) Measured { get; private set; }

    /// <summary>Whether any release showed a key.</summary>
    public bool HasShownKeys { get; private set; }

    /// <summary>How many values had a truth and a bound, how many of those missed it, and the largest error.</summary>
    public (long Compared, long Outside, decimal LargestError) Accuracy { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Moment moment)
    {
        var (release, truth, _) = Last = moment;
        if (Count++ % _stride == 0)
        {
            _samples.Add(Last);
        }

        if (_samples.Count > _capacity)
        {
            Moment[] everyOther = [.. _samples.Where((_, index) => index % 2 == 0)];
            _samples.Clear();
            _samples.AddRange(everyOther);
            _stride *= 2;
        }

        for (var index = 0; index < Readings.Length; index++)
        {
            var answer = release.Answers[index];
            if (Readings[index] == Reading.Alert)
            {
                (Alerts[index] ??= new AlertHistory(canTurnOff: !kind.Coverage.IsFromStart)).Add(release, answer.Value == 1, _stride);
            }
            else if (Readings[index] == Reading.Count && answer is { Value: { } value, Bound: { } bound })
            {
                (LargestCount, LargestBound) = (Math.Max(LargestCount, Math.Abs((double)value)), Math.Max(LargestBound, bound));
            }
            else if (Readings[index] == Reading.Value)
            {
                var isVague = answer.DecimalBound >= (Range?.High - Range?.Low) / 2;
                Measured = (Measured.All + 1, Measured.Empty + (answer.Value is null ? 1 : 0), Measured.Vague + (isVague ? 1 : 0));
            }

            if (truth is not null && Readings[index] is not (Reading.Alert or Reading.Position))
            {
                Compare(answer, truth[index]);
            }
        }

        HasShownKeys |= release.Answers.Names is { Count: > 0 };
        for (var index = 0; truth is not null && index < release.Answers.Names?.Count; index++)
        {
            Compare(release.Answers[index], truth[index]);
        }
    }

    /// <summary>The series in their own order: all where they fit, else the largest, or the alerts that are on.</summary>
    public int[] Leading(int most, Func<int, bool>? fits = null) =>
    [
        .. Enumerable.Range(0, series.Count).Where(fits ?? (_ => true))
            .OrderBy(index => Alerts[index] is { IsOn: true } ? 0 : 1)
            .ThenBy(index => Alerts[index]?.FirstOn ?? long.MaxValue)
            .ThenByDescending(index => Math.Abs((double)(Last?.Release.Answers[index].DecimalValue ?? 0)))
            .Take(most).Order(),
    ];

    private void Compare(Answer answer, decimal? truth)
    {
        if ((answer.DecimalValue - truth, answer.DecimalBound) is ({ } difference, { } bound))
        {
            var error = Math.Abs(difference);
            var largest = Math.Max(Accuracy.LargestError, Math.Round(error, answer.Decimals));
            Accuracy = (Accuracy.Compared + 1, Accuracy.Outside + (error > bound ? 1 : 0), largest);
        }
    }
}
