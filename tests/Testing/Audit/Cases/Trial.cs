namespace ContinualDp.Testing.Audit;

/// <summary>A case at some size, and the steps to run it for.</summary>
/// <param name="Case">The case.</param>
/// <param name="Steps">Its horizon, where it has one.</param>
/// <param name="Settings">What was changed from the catalogue's case.</param>
internal sealed record Trial(AuditCase Case, int Steps, string Settings = "")
{
    public StreamSpec Spec => Case.Spec;

    public Trial On(StreamSpec spec) => this with { Case = Case.On(spec) };

    public Trial Over(int steps) =>
        (Spec.Schedule.Horizon is null ? this : On(Spec with { Schedule = Spec.Schedule with { Horizon = steps } })) with { Steps = steps };

    public Trial Turn(Dial dial, long size) => dial.Set(this, size) with { Settings = $"{Settings}, {dial.Name} {size}" };

    public override string ToString() => $"{Case} over {Steps} steps at {Spec.Privacy}{Settings}";
}
