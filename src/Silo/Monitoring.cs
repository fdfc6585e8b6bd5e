using ContinualDp.Contracts;
using ContinualDp.Grains.Monitoring;
using ContinualDp.Http;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace ContinualDp.Silo;

/// <summary>Health, metrics and traces.</summary>
internal static class Monitoring
{
    private const string CollectorKey = "OTEL_EXPORTER_OTLP_ENDPOINT";

    public static void AddTo(WebApplicationBuilder builder)
    {
        builder.Services.AddHealthChecks().AddCheck<Readiness>("ready", failureStatus: null, tags: [], timeout: TimeSpan.FromSeconds(3));
        var telemetry = builder.Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("cdp-silo").AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics.AddMeter(Telemetry.Name, "Microsoft.Orleans", "Microsoft.AspNetCore.Hosting", "System.Runtime").AddPrometheusExporter());
        if (builder.Configuration[CollectorKey] is { Length: > 0 })
        {
            telemetry.WithMetrics(metrics => metrics.AddOtlpExporter()).WithTracing(traces => traces.AddSource(Telemetry.Name).AddOtlpExporter());
        }
    }

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapHealthChecks("/health/live", new HealthCheckOptions { Predicate = _ => false });
        routes.MapHealthChecks("/health/ready");

        // Counts of messages, storage calls and requests hint at counts of events.
        routes.MapPrometheusScrapingEndpoint("/metrics").RequireAuthorization(ContinualDpPolicies.Admin);
    }

    /// <summary>Ready means that a grain can read storage. It touches no stream, and so closes no step.</summary>
    private sealed class Readiness(IGrainFactory grains, IHostApplicationLifetime lifetime) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            if (lifetime.ApplicationStopping.IsCancellationRequested)
            {
                return HealthCheckResult.Unhealthy("The silo is stopping.");
            }

            await grains.GetGrain<IDirectoryGrain>(0).ListAsync().WaitAsync(cancellationToken);
            return HealthCheckResult.Healthy();
        }
    }
}
