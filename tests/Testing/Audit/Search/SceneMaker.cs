namespace ContinualDp.Testing.Audit;

/// <summary>Makes scenes and small changes to them. Events come from <see cref="EventMaker"/>, so it knows no kind.</summary>
/// <param name="trial">The case and its steps.</param>
/// <param name="random">Decides everything.</param>
/// <param name="largestSize">The most that <see cref="Scene.Size"/> may be, beyond twice that of the plainest scene.</param>
internal sealed class SceneMaker(Trial trial, Random random, long largestSize)
{
    private const int MostBursts = 12;
    private const int MostCopies = 4097;

    private readonly EventMaker _events = new(trial.Spec);
    private readonly HiddenUnit _unit = HiddenUnit.Of(trial.Spec);

    /// <summary>The heaviest unit in the first step, alone. At large sizes there is time for little else.</summary>
    public Scene Plainest()
    {
        var burst = new Burst(1, _events.Heaviest(EventMaker.Target), (int)_events.Cap + 1);
        return new Scene([], [_unit.Separates([burst], []) ? burst : burst with { Count = 1 }], new Firing([1]));
    }

    public Scene Any() => Valid(() => trial.Case.IsLinear || random.Next(4) == 0 ? Scattered() : Suspense());

    public Scene Near(Scene scene) => Valid(() => random.Next(3) == 0 ? Move(Move(scene)) : Move(scene));

    private Scene Valid(Func<Scene> propose)
    {
        var affordable = largestSize + 2 * Plainest().Size;
        while (true)
        {
            var scene = propose();
            var isAffordable = scene.Bursts <= MostBursts && scene.Size <= affordable;
            if (isAffordable && _unit.Separates(scene.Unit, scene.Others))
            {
                return scene;
            }
        }
    }

    private Scene Scattered()
    {
        var scene = new Scene([], [.. Enumerable.Range(0, random.Pick(1, 1, 2, 4, 8)).Select(_ => AnyOfTarget())], AnyFiring());
        return Enumerable.Range(0, random.Next(3)).Aggregate(scene, (grown, _) => WithAnother(grown));
    }

    // A test loses most where the unit tops a count at which it stays quiet, and it then fires when something else has happened.
    private Scene Suspense()
    {
        var unit = random.Next(2) == 0 ? Plainest().Unit[0] : AnyOfTarget() with { Step = 1 };
        var last = random.Pick(trial.Steps, AnyStep());
        var beneath = new Burst(1, unit.Event, AnyCount(), IsCrowd: true);
        var rival = new Burst(last, AnyEvent("bob"), Nudged(beneath.Count), IsCrowd: true);
        var turn = random.Next(4) == 0 ? Echo(unit) with { Step = last } : rival;
        var undoing = unit with { Step = last, Event = unit.Event with { IsRemoval = true } };
        return new Scene([beneath, turn], _events.HasRemovals && random.Next(2) == 0 ? [unit, undoing] : [unit], new Firing([last]));
    }

    private Scene Move(Scene scene) => random.Next(trial.Case.IsLinear ? 7 : 10) switch
    {
        0 or 1 => scene with { Unit = ChangeOne(scene.Unit) },
        2 => scene with { Unit = [.. scene.Unit, AnyOfTarget()] },
        3 or 4 => scene with { Others = ChangeOne(scene.Others) },
        5 or 6 => WithAnother(scene),
        7 => FiringAtABurst(scene),
        8 => scene with { Firing = AnyFiring() },
        _ => scene with { Firing = scene.Firing with { Steps = Toggled(scene.Firing.Steps, AnyStep()) } },
    };

    // Others matter where they repeat or undo the unit's event, and where one count draws level with another.
    private Scene WithAnother(Scene scene)
    {
        var step = scene.Firing.Steps is [_, ..] firings && random.Next(2) == 0 ? random.Pick(firings) : AnyStep();
        var crowd = new Burst(step, AnyEvent(random.Pick("ann", "bob")), AnyCount(), IsCrowd: random.Next(4) > 0);
        var burst = random.Next(3) switch
        {
            0 when scene.Unit is [_, ..] => Echo(random.Pick(scene.Unit)) with { Step = step, Count = random.Pick(1, crowd.Count) },
            1 when scene.Others is [_, ..] => crowd with { Count = Nudged(random.Pick(scene.Others).Count) },
            _ => crowd,
        };
        return scene with { Others = [.. scene.Others, burst] };
    }

    private Burst Echo(Burst burst)
    {
        var subject = burst.Event.Subject is null || random.Next(2) == 0 ? burst.Event.Subject : "ann";
        var isRemoval = _events.HasRemovals && random.Next(2) == 0;
        return burst with { Event = burst.Event with { Subject = subject, IsRemoval = isRemoval } };
    }

    private Scene FiringAtABurst(Scene scene) => scene.Others is []
        ? scene
        : scene with { Firing = new Firing([random.Pick(scene.Others).Step]) };

    private Burst[] ChangeOne(Burst[] bursts)
    {
        if (bursts is [])
        {
            return bursts;
        }

        var index = random.Next(bursts.Length);
        var burst = bursts[index];
        Burst[] changed = random.Next(7) switch
        {
            0 => [],
            1 or 2 => [burst with { Step = AnyStep() }],
            3 => [burst with { Count = AnyCount() }],
            4 => [burst with { Count = Nudged(burst.Count) }],
            _ => [burst with { Event = AnyEvent(burst.Event.Subject) }],
        };
        return [.. bursts[..index], .. changed, .. bursts[(index + 1)..]];
    }

    private Burst AnyOfTarget() => new(AnyStep(), AnyEvent(EventMaker.Target), random.Pick(1, 1, 1, (int)_events.Cap + 1));

    private AuditEvent AnyEvent(string subject) => _events.AtAnEdge(subject, random) with { Time = random.Next(4) };

    private Firing AnyFiring()
    {
        var first = AnyStep();
        int[] steps = random.Next(3) switch
        {
            0 => [first],
            1 => [.. Enumerable.Range(first, trial.Steps - first + 1)],
            _ => [.. Enumerable.Range(1, trial.Steps).Where(_ => random.Next(2) == 0)],
        };
        return new Firing(steps, random.Pick(1, 1, 0.7, 0.4), random.Next());
    }

    private int AnyStep() =>
        random.Pick(1, trial.Steps, BlockSizes.Any(random, trial.Steps), random.Next(trial.Steps) + 1, random.Next(trial.Steps) + 1);

    // Large bursts cost the most to fold, and few thresholds need them.
    private int AnyCount() => BlockSizes.Any(random, random.Next(5) == 0 ? MostCopies : 257);

    private int Nudged(int count) => Math.Clamp(count + random.Pick(-1, 1, 1) * BlockSizes.Any(random, 8), 1, MostCopies);

    private static int[] Toggled(int[] steps, int step) => steps.Contains(step) ? [.. steps.Except([step])] : [.. steps, step];
}
