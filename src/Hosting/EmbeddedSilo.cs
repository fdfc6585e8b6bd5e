using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;

namespace ContinualDp.Hosting;

/// <summary>A silo inside this process, for this process alone.</summary>
internal sealed class EmbeddedSilo(IHost host) : IAsyncDisposable
{
    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    /// <summary>A throw-away silo that leaves nothing on disk.</summary>
    public static Task<EmbeddedSilo> InMemoryAsync(CancellationToken token) => StartAsync(silo => silo.AddMemoryGrainStorageAsDefault(options => options.NumStorageGrains = 1), token);

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }

    private static async Task<EmbeddedSilo> StartAsync(Action<ISiloBuilder> addStorage, CancellationToken token)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo =>
        {
            var self = new IPEndPoint(IPAddress.Loopback, EndpointOptions.DEFAULT_SILO_PORT);
            silo.UseDevelopmentClustering(self).AddContinualDp().Configure<EndpointOptions>(options =>
            {
                (options.AdvertisedIPAddress, options.SiloPort, options.GatewayPort) = (self.Address, self.Port, 0);
                options.SiloListeningEndpoint = new IPEndPoint(IPAddress.Loopback, 0);
            });
            silo.Services.AddSingleton<IGrainStorageSerializer>(services => new OrleansGrainStorageSerializer(services.GetRequiredService<Serializer>()));
            addStorage(silo);
        });
        var host = builder.Build();
        await host.StartAsync(token);
        return new EmbeddedSilo(host);
    }
}
