namespace ContinualDp.Bench;

internal sealed class ScratchFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("cdp-bench-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
