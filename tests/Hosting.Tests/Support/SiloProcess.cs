namespace ContinualDp.Hosting.Tests;

/// <summary>A cdp-silo on ports of its own, which it keeps through restarts.</summary>
internal sealed class SiloProcess : IDisposable
{
    private readonly int _gatewayPort = FreePort.Next();
    private readonly int _siloPort = FreePort.Next();
    private readonly string[] _arguments;

    public SiloProcess(params string[] arguments)
    {
        string[] urls = arguments.Contains("--urls") ? [] : ["--urls", Url];
        _arguments = [.. arguments, .. urls, "--silo-port", $"{_siloPort}", "--gateway-port", $"{_gatewayPort}"];
        Process = ChildProcess.Dotnet("cdp-silo", _arguments);
    }

    public ChildProcess Process { get; private set; }

    public string Gateway => $"127.0.0.1:{_gatewayPort}";

    public string SiloAddress => $"127.0.0.1:{_siloPort}";

    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public Task WaitUntilReadyAsync() => Process.WaitForOutputAsync("Ready for clients");

    public Task RestartAsync()
    {
        Process.Dispose();
        Process = ChildProcess.Dotnet("cdp-silo", _arguments);
        return WaitUntilReadyAsync();
    }

    public void Dispose() => Process.Dispose();
}
