using System.Globalization;
using System.Net;

namespace ContinualDp.Hosting.Tests;

internal static class Sockets
{
    private const string Listening = "0A";

    /// <summary>The addresses on which a process listens for TCP, as Linux lists them.</summary>
    public static IPAddress[] ListeningIn(int process)
    {
        var open = Directory.GetFiles($"/proc/{process}/fd").Select(file => new FileInfo(file).LinkTarget).ToHashSet();
        string[] tables = [$"/proc/{process}/net/tcp", $"/proc/{process}/net/tcp6"];
        return [.. tables.Where(File.Exists).SelectMany(File.ReadLines)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(fields => fields[3] == Listening && open.Contains($"socket:[{fields[9]}]"))
            .Select(fields => Address(fields[1].Split(':')[0]))];
    }

    private static IPAddress Address(string hex) =>
        new([.. hex.Chunk(8).SelectMany(word => BitConverter.GetBytes(uint.Parse(word, NumberStyles.HexNumber, CultureInfo.InvariantCulture)))]);
}
