namespace ContinualDp.Contracts;

internal static class GrainNames
{
    /// <summary>Names appear in paths of URLs and on terminals, and must mean the same there.</summary>
    public static string Require(string name, string what)
    {
        Limits.RequireName(name, what);
        return name == name.Trim() && name is not ("." or "..") && !name.Any(letter => letter is '/' or '\\' || char.IsControl(letter))
            ? name
            : throw ContinualDpException.Invalid($"{what} cannot have slashes, control characters or outer spaces, or be only dots.");
    }
}
