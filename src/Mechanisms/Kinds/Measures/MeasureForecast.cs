using System.Globalization;
using ContinualDp.Asks;
using ContinualDp.Events;
using ContinualDp.Releases;
using ContinualDp.Streams;

namespace ContinualDp.Measures;

/// <summary>Predicts a measure's errors in its own unit, by answering the expected number of evenly spread values with the largest bounds.</summary>
internal static class MeasureForecast
{
    private const int MostInNote = 6;

    public static Prediction Of(MeasureKind kind, MeasurePlan plan)
    {
        var (steps, events) = (kind.PlannedSteps, Math.Min(kind.Expected, int.MaxValue));
        var reader = MeasureReader.Of(kind, plan, (tally, failure) => (
            tally.Predict(steps, failure).StandardError!.Value,
            (form, bounds) => tally.Largest(steps, (error, step) => form(error).Reach((failure / bounds).At(step)))));
        var answers = reader.AnswerGroup(kind.Asks, 0, EvenSums(kind, events), EvenCounts(events));
        var forecasts = kind.Asks.Zip(answers, (ask, answer) => (Ask: ask, Answer: WithError(kind, reader, answer, ask, events))).ToList();
        var leading = forecasts.Where(forecast => forecast.Ask.Type != AskType.Total).DefaultIfEmpty(forecasts[0]).First().Answer;
        var bound = leading.DecimalBound ?? kind.Grid.Universe.High - kind.Grid.Universe.Low;
        var each = string.Join(", ", forecasts.Take(MostInNote).Select(forecast => $"{forecast.Ask} {Words(kind, forecast.Ask, forecast.Answer)}"));
        var note = $"for {Limits.Text(events)} evenly spread values in a figure: {each}";
        return new Prediction(long.CreateSaturating(Math.Ceiling(bound)), leading.StandardError, note)
        {
            DecimalBound = bound,
            Usual = long.CreateSaturating(Math.Ceiling(reader.Buckets?.CountBound ?? reader.Totals!.CountBound)),
        };
    }

    private static long[] EvenSums(MeasureKind kind, long events) =>
        kind.HasSums ? [events * Totals.WidthOf(kind) / 2, events * Totals.WidthOf(kind) / 2] : [events, 0];

    private static long[] EvenCounts(long events)
    {
        var counts = new long[Buckets.Columns];
        long[] edges = [.. Enumerable.Range(0, Buckets.Count + 1).Select(edge => (long)edge)];
        Change[] values = [.. edges[..^1].Select(bucket => new Change(bucket, events * (bucket + 1) / Buckets.Count - events * bucket / Buckets.Count))];
        Buckets.ChangesOf(edges, values).ForEach(change => counts[change.Key] += change.Delta);
        return counts;
    }

    // A quantile's usual error is its error in ranks, times the distance between neighbouring values there.
    private static Answer WithError(MeasureKind kind, MeasureReader reader, Answer answer, Ask ask, long events)
    {
        if (ask.Type != AskType.Quantile || answer.DecimalValue is not { } value)
        {
            return answer;
        }

        var (low, high) = ((double)kind.Grid.Universe.Low, (double)kind.Grid.Universe.High);
        var span = kind.Spacing == Spacing.Linear ? high - low : (double)value * Math.Log(high / low);
        return answer with { StandardError = reader.Buckets!.RankError / events * span };
    }

    private static string Words(MeasureKind kind, Ask ask, Answer answer) => answer switch
    {
        { DecimalBound: null } => "is empty",
        _ when ask.Type == AskType.Quantile && kind.Spacing == Spacing.Log =>
            string.Create(CultureInfo.InvariantCulture, $"± {100 * answer.DecimalBound / answer.DecimalValue:0.#}%"),
        _ => string.Create(CultureInfo.InvariantCulture, $"± {answer.DecimalBound:#,0.##################}"),
    };
}
