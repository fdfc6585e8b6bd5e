namespace ContinualDp.Hosting.Tests;

/// <summary>At epsilon 1000 over 4096 steps, a draw of noise is other than 0 with a chance below 10^-30.</summary>
internal static class Noiseless
{
    public static CounterSpec Counter { get; } = new() { Privacy = new PrivacyBudget(1000m), Schedule = Schedule.Manual(4096) };

    /// <summary>Adds events to the counter "clicks", closes a step, and returns the total.</summary>
    public static async Task<long?> CountAsync(IGrainFactory grains, int events)
    {
        var stream = await grains.PrivateStreams().CreateAsync("clicks", Counter);
        await using var writer = stream.CreateWriter();
        for (var index = 0; index < events; index++)
        {
            await writer.WriteAsync(new CountEvent());
        }

        return (await stream.AdvanceAsync())["count"].Value;
    }
}
