using System.Net;
using System.Net.Sockets;

namespace ContinualDp.Hosting.Tests;

/// <summary>Ports below the range that outgoing connections take, so that a killed server finds its port free when it returns.</summary>
internal static class FreePort
{
    private static int _last = 12_000 + Environment.ProcessId % 150 * 100;

    public static int Next()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref _last);
            try
            {
                Hold(port).Dispose();
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // Try the next one.
            }
        }
    }

    /// <summary>Binds a port on loopback. It refuses connections, or after Listen takes them and says nothing.</summary>
    public static Socket Hold(int port = 0)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
