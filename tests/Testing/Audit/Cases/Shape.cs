namespace ContinualDp.Testing.Audit;

/// <summary>A spec from which <see cref="Catalogue"/> makes a case for each method, budget and schedule.</summary>
/// <param name="Group">The start of its cases' names: a kind, or what several kinds share.</param>
/// <param name="Unit">What sets it apart in that group.</param>
/// <param name="Spec">The spec, without a horizon.</param>
/// <param name="Only">Its methods; with none, all that fit.</param>
internal sealed record Shape(string Group, string Unit, StreamSpec Spec, params Method[] Only)
{
    /// <summary>False where an end changes nothing that another case does not show.</summary>
    public bool IsAlsoOpenEnded { get; init; } = true;

    /// <inheritdoc cref="AuditCase.Way"/>
    public int? Way { get; init; }
}
