using ContinualDp.Client.CommandLine;
using ContinualDp.Client.Terminals;
using ContinualDp.Contracts;
using ContinualDp.Events;
using ContinualDp.Writing;

namespace ContinualDp.Client.Sending;

/// <summary>Gets each row of some sources into a stream exactly once, whatever earlier or simultaneous runs have done.</summary>
/// <param name="stream">The stream.</param>
/// <param name="sources">The rows.</param>
/// <param name="lastStep">The last step that the sources were read for; null where rows have no times.</param>
/// <param name="call">The command.</param>
internal sealed class Upload(PrivateStream stream, List<Source> sources, long? lastStep, Call call)
{
    private const int MostAttempts = 50;

    /// <summary>The rows that this run stored.</summary>
    public long Stored { get; private set; }

    /// <summary>Whether new rows of known sources were left out, since the stream takes no more.</summary>
    public bool MetEnd { get; private set; }

    /// <summary>The stream's progress, after finishing the steps that a clock or an interrupted command has called for.</summary>
    public static async Task<StreamProgress> SettleAsync(PrivateStream stream, CancellationToken token)
    {
        if (stream.Link.Schedule.Clock == StepClock.Wall)
        {
            await stream.GetLatestAsync(token);
        }
        else if (await stream.InspectAsync(token) is { Status: not StreamStatus.Closed } progress && progress.Due > progress.Published)
        {
            await stream.AdvanceToAsync(progress.Due, token);
        }

        return await stream.InspectAsync(token);
    }

    public async Task RunAsync()
    {
        using var bar = new ProgressBar(call.Terminal, "Storing");
        for (var attempt = 1; !await TryAsync(bar); attempt++)
        {
            if (attempt == MostAttempts)
            {
                throw new ContinualDpException(ErrorReason.Unavailable, "Other commands keep changing the stream. Run this one again when they are done; no row will count twice.");
            }

            await Retrier.PauseAsync(attempt, call.Token);
        }
    }

    private async Task<bool> TryAsync(ProgressBar bar)
    {
        var (link, token) = (stream.Link, call.Token);
        var progress = await SettleAsync(stream, token);
        sources.ForEach(source => source.DropThrough(progress.Published));
        List<ShardUpload> shards = [];
        for (var shard = 0; shard < link.Kind.Spec.Shards; shard++)
        {
            shards.Add(await ShardUpload.PlanAsync(link, shard, sources, lastStep is { } last ? (progress.Published + 1, last) : null, token));
        }

        var total = sources.Sum(source => source.Steps.Values.Sum(step => (long)step.Rows.Count));
        var now = call.Terminal.Clock.GetUtcNow();
        var present = new Stamp(link.Schedule.Clock == StepClock.Wall ? Math.Max(1, link.Schedule.StepAt(now)) : 0, EventOrder.OfWriting(now), Turns.Next());
        try
        {
            foreach (var shard in shards)
            {
                if (!await shard.MarkTimedAsync(token) || !await shard.SendAsync(present, rows => bar.Show((double)(Stored += rows) / total, Words.Count(Stored, "row")), token))
                {
                    return false;
                }
            }
        }
        catch (ContinualDpException error) when (error.Reason == ErrorReason.Finished && sources.TrueForAll(source => shards.Exists(shard => shard.Known.Contains(source))))
        {
            MetEnd = true;
        }

        return true;
    }
}
