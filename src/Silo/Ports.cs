using System.Net;
using System.Net.Sockets;

namespace ContinualDp.Silo;

/// <summary>Tries the Orleans ports before Orleans does. Its listeners allow reuse, so two silos on one port would each get some of the callers.</summary>
internal static class Ports
{
    public static void RequireFree(IPEndPoint endpoint, string flag)
    {
        try
        {
            using var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(endpoint);
        }
        catch (SocketException error)
        {
            throw ContinualDpException.Invalid(error.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => $"The port {endpoint} is in use. Choose another with {flag}.",
                SocketError.AddressNotAvailable => $"This machine does not have the address {endpoint.Address}. Check --address.",
                _ => $"Cannot listen on {endpoint}: {error.Message}. Check --address and {flag}.",
            });
        }
    }
}
