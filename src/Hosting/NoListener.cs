using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;

namespace ContinualDp.Hosting;

/// <summary>Stands in for a silo's sockets. An Orleans port trusts whoever reaches it, and other users of the machine can reach loopback.</summary>
internal sealed class NoListener : IConnectionListenerFactory, IConnectionListener
{
    public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.None, 0);

    public static void ReplaceSockets(IServiceCollection services)
    {
        // Orleans registers its listeners under private keys, and the last registration of a key wins.
        foreach (var socket in services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory)).ToArray())
        {
            services.AddKeyedSingleton<IConnectionListenerFactory>(socket.ServiceKey, new NoListener());
        }
    }

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) => new(this);

    public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) => default;

    public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => default;

    public ValueTask DisposeAsync() => default;
}
