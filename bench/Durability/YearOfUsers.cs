using ContinualDp.Testing;

namespace ContinualDp.Bench.Durability;

/// <summary>Whether a stream with a window and a period keeps no more after a year than after its first window.</summary>
internal static class YearOfUsers
{
    private const int Days = 365;
    private const int UsersADay = 100_000;
    private const int WindowDays = 30;
    private const int DaysBetweenSamples = 5;
    private const double Flat = 1.1;

    private static readonly Schedule Daily = new() { Calendar = CalendarUnit.Day, Start = DateTimeOffset.UnixEpoch };

    public static Task CountUsersAsync(Report report) => RunAsync(
        report,
        "different users in the last 30 days",
        new CounterSpec { Privacy = new(1m), Schedule = Daily, Count = Counted.Users },
        stepsADay: 1,
        user => new CountEvent { User = $"user {user}" });

    // With several steps a day, the table of users has to reach storage.
    public static Task CountCappedAsync(Report report)
    {
        var names = Seeded.Names(100);
        var schedule = new Schedule { StepLength = TimeSpan.FromHours(6), Start = DateTimeOffset.UnixEpoch };
        return RunAsync(
            report,
            "a capped histogram of the last 30 days",
            new HistogramSpec { Privacy = new(1m), Schedule = schedule, Categories = names, MaxEventsPerUser = 5 },
            stepsADay: 4,
            user => new CategoryEvent(names[user % names.Length]) { User = $"user {user}" });
    }

    private static async Task RunAsync<TEvent>(
        Report report, string title, StreamSpec<TEvent> spec, int stepsADay, Func<int, TEvent> eventOf)
    {
        await using var cluster = await TestCluster.StartAsync();
        var idle = GC.GetTotalMemory(true);
        spec = spec with { Period = StepSpan.Day, Window = StepSpan.Of(TimeSpan.FromDays(WindowDays)) };
        var stream = await cluster.Connect(new PrivateStreamsOptions { RetryFor = TimeSpan.FromMinutes(5) }).CreateAsync("year", spec);
        await using var writer = stream.CreateWriter();
        List<Sample> samples = [];
        var (user, history) = (0, 0L);
        Report.Table($"100,000 new users a day: {title}", "Days", "Most memory, MB", "Most stored, MB");
        for (var step = 1; step <= Days * stepsADay; step++)
        {
            while (user < (long)step * UsersADay / stepsADay)
            {
                await writer.WriteAsync(eventOf(user++));
            }

            // A day is at its fullest just before its last step closes. The storage lives in this process, so it is taken off the heap.
            await writer.FlushAsync();
            if (step % (DaysBetweenSamples * stepsADay) == 0)
            {
                var stored = cluster.Storage.Records.Sum(record => (long)record.Value.Bytes.Length);
                samples.Add(new Sample(step / stepsADay, (GC.GetTotalMemory(true) - idle - stored) / 1e6, (stored - history) / 1e6));
                PrintWindow(samples);
            }

            await stream.AdvanceToAsync(step);
            history += (await stream.InspectAsync(default)).Answers.Length;
        }

        string Growth(Func<Sample, double> size) =>
            report.AtMost(samples.Max(size) / samples.Where(sample => sample.Day <= 2 * WindowDays).Max(size), Flat);
        Report.Row("the year, over its first two windows", Growth(sample => sample.Memory), Growth(sample => sample.Stored));
    }

    private static void PrintWindow(List<Sample> samples)
    {
        if (samples[^1].Day is var day && (day % WindowDays == 0 || day == Days))
        {
            var last = samples.FindAll(sample => sample.Day > day - WindowDays);
            Report.Row($"{day - WindowDays + 1} to {day}", last.Max(sample => sample.Memory), last.Max(sample => sample.Stored));
        }
    }

    private sealed record Sample(int Day, double Memory, double Stored);
}
