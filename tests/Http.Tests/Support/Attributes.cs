// Several silos and a browser at once would starve each other on a small machine.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace ContinualDp.Http.Tests;

/// <summary>A test that needs a program on the PATH. In CI a missing one is a failure, so that nothing is skipped unseen.</summary>
internal sealed class NeedsAttribute : FactAttribute
{
    public NeedsAttribute(string program) =>
        Skip = Find(program) is not null || Environment.GetEnvironmentVariable("CI") == "true" ? null : $"Install {program} to run this test.";

    public static string? Find(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
}
