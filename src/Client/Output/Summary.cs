using ContinualDp.Client.Charts;
using ContinualDp.Client.Specs;
using ContinualDp.Client.Terminals;
using ContinualDp.Streams;

namespace ContinualDp.Client.Output;

/// <summary>Says what releases protect and how far to trust them. Apart from the exact columns, it looks at private values only.</summary>
internal static class Summary
{
    public static Sheet Table(Timeline timeline, IEnumerable<int> shown)
    {
        var (release, truth, uncapped) = timeline.Last!;
        var sheet = new Sheet("series", "label", "value", "alert", "± bound", "bound, in elements", "bound, in counts", "truth", "uncapped");
        foreach (var index in shown)
        {
            var (value, reading) = (release.Values[index], timeline.Readings[index]);
            sheet.Add(
                value.Series,
                value.Label,
                (object?)value.Value ?? "none",
                reading == Reading.Alert ? timeline.Alerts[index]!.ToString() : null,
                reading == Reading.Count ? value.Bound : null,
                reading == Reading.Position ? value.Bound : null,
                reading == Reading.Alert ? value.Bound : null,
                truth?[index],
                uncapped?[index]);
        }

        return sheet;
    }

    public static List<string> Sentences(Timeline timeline, StreamKind kind)
    {
        List<string> sentences = [Wording.Protection(kind), Wording.Promise(kind)];
        if (timeline.Accuracy is ( > 0 and var compared, var outside, var largest))
        {
            var verdict = outside == 0 ? $"All {Limits.Text(compared)} values are within their bounds" : $"{Limits.Text(outside)} of {Limits.Text(compared)} values are outside their bounds";
            sentences.Add($"{verdict}; the largest error is {Limits.Text(largest)}.");
        }

        return sentences;
    }

    public static List<string> Warnings(Timeline timeline, StreamKind kind)
    {
        List<string> warnings = [];
        var remedy = Kinds.Of(kind).Remedy;
        if (timeline.LargestBound > timeline.LargestCount)
        {
            warnings.Add($"The bound dwarfs the answer: the error may reach {Limits.Text(timeline.LargestBound)}, and no released value is beyond {timeline.LargestCount:N0}. These values are mostly noise. {remedy}");
        }

        var answers = timeline.Last!.Release.Answers;
        if (Enumerable.Range(0, answers.Count).Any(index => timeline.Readings[index] == Reading.Position && answers[index].Value is null))
        {
            warnings.Add("A search has no answer: there are too few elements on that side to tell them from noise, at most its bound.");
        }

        if (kind.Spec is CardinalitySpec && answers[0].Bound is null)
        {
            warnings.Add($"The stream is exhausted: the set changed more often than {SpecFlags.MaxUpdates} allows for. It repeats its last value, without a bound.");
        }

        return warnings;
    }

    /// <summary>A plan's warnings, with the flag that may lift the one that rests on a guess.</summary>
    public static IEnumerable<string> Warnings(StreamPlan plan) => plan.Warnings.Select(warning => warning == plan.GuessWarning
        ? $"{warning} If you expect larger answers, say so with {SpecFlags.Expect} N."
        : warning);
}
