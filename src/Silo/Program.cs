namespace ContinualDp.Silo;

internal static class Program
{
    private const int Failure = 1;
    private const int Refusal = 2;

    private static async Task<int> Main(string[] args)
    {
        try
        {
            if (SiloCommandLine.ToConfiguration(args) is { } configuration)
            {
                await SiloServer.RunAsync(configuration);
            }

            return 0;
        }
        catch (OperationCanceledException)
        {
            // Told to stop before it had started.
            return 0;
        }
        catch (Exception error)
        {
            await Console.Error.WriteLineAsync($"cdp-silo: {error.Message}");
            return error is ContinualDpException { Reason: not ErrorReason.Unavailable } ? Refusal : Failure;
        }
    }
}
