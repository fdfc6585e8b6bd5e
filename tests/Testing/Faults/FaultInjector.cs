using System.Collections.Concurrent;

namespace ContinualDp.Testing.Faults;

internal enum Fault
{
    FailedWrite,
    WriteLandedButFailed,
    SlowWrite,
    LostRequest,
    LostReply,
    DroppedActivation,
}

/// <summary>Breaks storage and grain calls. Each schedule has its own seeded faults, found through the request context.</summary>
internal sealed class FaultInjector : IIncomingGrainCallFilter
{
    private const string ScheduleKey = "fault schedule";

    // A limit, so that every schedule can finish.
    private const int MostFaults = 40;

    private readonly ConcurrentDictionary<int, Dice> _schedules = [];

    public ConcurrentDictionary<Fault, int> Injected { get; } = [];

    /// <summary>Lets faults hit the calling flow's requests.</summary>
    public void Begin(int seed)
    {
        _schedules[seed] = new Dice(seed);
        RequestContext.Set(ScheduleKey, seed);
    }

    public void End(int seed) => _schedules.TryRemove(seed, out _);

    public async ValueTask<WriteFate> DecideWriteAsync(string record)
    {
        if (Strikes(Fault.SlowWrite))
        {
            await Task.Delay(3);
        }

        return Strikes(Fault.FailedWrite) ? WriteFate.Fails : Strikes(Fault.WriteLandedButFailed) ? WriteFate.LandsButReportsFailure : WriteFate.Succeeds;
    }

    public async Task Invoke(IIncomingGrainCallContext context)
    {
        var isOurs = context.Grain is Grains.Calls.GuardedGrain;
        if (isOurs && Strikes(Fault.LostRequest))
        {
            throw new TimeoutException();
        }

        await context.Invoke();
        if (isOurs && Strikes(Fault.DroppedActivation))
        {
            context.TargetContext.Deactivate(new DeactivationReason(DeactivationReasonCode.ApplicationRequested, "A fault"));
        }

        if (isOurs && Strikes(Fault.LostReply))
        {
            throw new TimeoutException();
        }
    }

    private bool Strikes(Fault fault)
    {
        var strikes = RequestContext.Get(ScheduleKey) is int seed && _schedules.TryGetValue(seed, out var dice) && dice.Roll(fault);
        if (strikes)
        {
            Injected.AddOrUpdate(fault, 1, (_, count) => count + 1);
        }

        return strikes;
    }

    private sealed class Dice
    {
        private readonly Random _random;
        private readonly double[] _rates;
        private int _faults;

        public Dice(int seed)
        {
            _random = new Random(~seed);
            _rates = [.. Enum.GetValues<Fault>().Select(_ => 0.15 * Math.Pow(_random.NextDouble(), 2))];
        }

        public bool Roll(Fault fault)
        {
            lock (_random)
            {
                return _random.NextDouble() < _rates[(int)fault] && _faults++ < MostFaults;
            }
        }
    }
}
