using System.Security.Cryptography;

namespace ContinualDp.Silo;

/// <summary>Feeds a made-up stream of every kind, a step a second.</summary>
internal sealed class Demo(IGrainFactory grains, TimeProvider clock) : BackgroundService
{
    private const string Shop = "shop";
    private const string Visitors = "visitors";

    // The streams start in the past, so that the charts have something to show at once.
    private const int PastSteps = 60;

    private static readonly TimeSpan StepLength = TimeSpan.FromSeconds(1);
    private static readonly string[] Pages = ["home", "search", "cart", "help"];
    private static readonly string[] Products = ["tea", "coffee", "cocoa", "juice", "water"];
    private static readonly string[] Faults = ["timeout", "declined", "crash"];
    private static readonly string[] Terms = ["green tea", "gift card", "teapot", "oat milk", "mug, large", "espresso", "honey", "filter"];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var streams = grains.PrivateStreams();
        await streams.CreateBudgetAsync(Shop, new PrivacyBudget(5m), cancellationToken: stoppingToken);
        var (minute, lastSeconds) = (StepSpan.Of(TimeSpan.FromMinutes(1)), StepSpan.Of(TimeSpan.FromSeconds(10)));
        await streams.CreatePeriodBudgetAsync(Visitors, new PrivacyBudget(3m), minute, cancellationToken: stoppingToken);
        var start = DateTimeOffset.FromUnixTimeSeconds(clock.GetUtcNow().ToUnixTimeSeconds() - PastSteps);
        var (one, half, steps) = (new PrivacyBudget(1m), new PrivacyBudget(0.5m), new Schedule { Start = start, StepLength = StepLength });
        Task Feed<T>(string name, StreamSpec<T> spec, int rate, Func<long, T> draw) => FeedAsync(streams, name, spec with { Schedule = steps }, rate, draw, stoppingToken);

        await Task.WhenAll(
            Feed(
                "active-users",
                new CounterSpec { Privacy = one, Budget = Visitors, Count = Counted.Users, Reset = minute, Period = minute },
                40,
                _ => new CountEvent { User = $"{Below(1500)}" }),
            Feed(
                "recent-views",
                new HistogramSpec { Privacy = one, Categories = Pages, Window = lastSeconds },
                90,
                _ => new CategoryEvent(Skewed(Pages))),
            Feed(
                "error-spikes",
                new AlertsSpec { Privacy = one, Categories = Faults, Threshold = 350, Window = lastSeconds },
                80,
                _ => new CategoryEvent(Skewed(Faults))),
            Feed(
                "top-searches",
                new KeysSpec { Privacy = new PrivacyBudget(1m, 1e-9m), Window = lastSeconds },
                150,
                _ => new CategoryEvent(Below(4) == 0 ? $"rare {Below(1_000_000)}" : Skewed(Terms))),
            Feed(
                "order-value",
                new MeasureSpec { Privacy = one, Universe = new(0, 100), Asks = [Ask.Mean, Ask.Quantile(0.75m)], Window = lastSeconds },
                600,
                step => new MeasureEvent((Below(3000) + Below(3000 + (int)(2000 * Math.Sin(step / 12.0)))) / 100m)),
            Feed("checkouts", new CounterSpec { Privacy = half, Budget = Shop }, 12, _ => new CountEvent()),
            Feed("page-views", new HistogramSpec { Privacy = one, Budget = Shop, Categories = Pages }, 35, _ => new CategoryEvent(Skewed(Pages))),
            Feed("sales", new SummarySpec { Privacy = one, Budget = Shop, Categories = Products, Asks = [Ask.Leaders(2), Ask.Min] }, 60, _ => new CategoryEvent(Skewed(Products))),
            Feed("failures", new AlertsSpec { Privacy = one, Categories = Faults, Threshold = 1500 }, 80, _ => new CategoryEvent(Skewed(Faults))),
            Feed(
                "latency-ms",
                new RangesSpec { Privacy = one, Universe = new(0, 255), Asks = [Ask.Count(0, 99), Ask.Count(100, 255)] },
                120,
                _ => ValueEvent.Insert(Below(60) + Below(60) + Below(120))),
            Feed(
                "offer-prices",
                new PredecessorSpec { Privacy = one, Universe = new(0, 1023), Repeats = Repeats.Count, Asks = [Ask.Predecessor(500), Ask.Successor(500)] },
                120,
                step => ValueEvent.Insert((Below(3) == 0 ? 700 : 200) + Below(80) + Below(80 + (int)(step % 120)))),
            Feed(
                "online-now",
                new CardinalitySpec { Privacy = one, Protect = Protect.Event },
                120,
                step => Below(100) < 55 + 35 * Math.Sin(step / 10.0) ? MemberEvent.Join($"{Below(1500)}") : MemberEvent.Leave($"{Below(1500)}")));
    }

    private static int Below(int limit) => RandomNumberGenerator.GetInt32(limit);

    private static string Skewed(string[] names) => names[Math.Min(Below(names.Length), Below(names.Length))];

    private async Task FeedAsync<T>(PrivateStreams streams, string name, StreamSpec<T> spec, int rate, Func<long, T> draw, CancellationToken token)
    {
        var stream = await streams.CreateAsync(name, spec, token);
        await using var writer = stream.CreateWriter();
        for (var step = 1L; ; step++)
        {
            for (var left = rate * (1 + 0.6 * Math.Sin(step / 7.0 + rate)); left > 0; left--)
            {
                await writer.WriteAsync(draw(step), token);
            }

            var wait = spec.Schedule.EndOf(step)!.Value - clock.GetUtcNow();
            await Task.Delay(wait > TimeSpan.Zero ? wait : TimeSpan.Zero, clock, token);
            await stream.AdvanceToAsync(step, token);
        }
    }
}
