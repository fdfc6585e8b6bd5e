using ContinualDp.Catalog;
using ContinualDp.Checks;

namespace ContinualDp.Testing;

/// <summary>Holds a list of cases against the registered kinds, so that a new kind or method cannot go without one.</summary>
internal static class CaseCoverage
{
    /// <summary>Each registered kind that no spec has, and each method of a kind that no spec names.</summary>
    public static List<string> Missing(IEnumerable<StreamSpec> cases)
    {
        var kinds = cases.Select(spec => spec.CreateKind()).ToLookup(kind => kind.Name);
        var methods =
            from name in KindCatalog.Names
            from method in kinds[name].SelectMany(kind => kind.Candidates()).Select(candidate => candidate.Method).Distinct()
            where !kinds[name].Any(kind => kind.Spec.Method == method)
            select $"{name} {method.Name()}";
        return [.. KindCatalog.Names.Where(name => !kinds.Contains(name)), .. methods];
    }
}
