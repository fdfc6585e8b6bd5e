using System.Reflection;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Mvc;

namespace ContinualDp.Http.Guarding;

/// <summary>What all routes share: the limit on the rate, strict parameters, and failures as problem details. It needs no middleware of the host.</summary>
internal sealed class RouteGuard(int requestsPerSecond) : IDisposable
{
    // A reader who shared an allowance with a writer could measure the writer's traffic by it.
    private readonly PartitionedRateLimiter<(string? Caller, string? Policy)> _rate = PartitionedRateLimiter.Create<(string?, string?), (string?, string?)>(key =>
        RateLimitPartition.GetFixedWindowLimiter(key, _ => new FixedWindowRateLimiterOptions { PermitLimit = requestsPerSecond, Window = TimeSpan.FromSeconds(1) }));

    public void Wrap(EndpointBuilder endpoint)
    {
        var route = endpoint.RequestDelegate!;
        string[] parameters = [.. endpoint.Metadata.OfType<MethodInfo>().First().GetParameters()
            .Where(parameter => parameter.IsDefined(typeof(FromQueryAttribute))).Select(parameter => parameter.Name!)];
        endpoint.RequestDelegate = async context =>
        {
            context.Response.Headers.CacheControl = "no-store";
            context.Response.Headers.XContentTypeOptions = "nosniff";
            if ((Admit(context, parameters) ?? await RunAsync(route, context)) is { } problem)
            {
                await problem.WriteAsync(context.Response);
            }
        };
    }

    public void Dispose() => _rate.Dispose();

    private static async Task<Problem?> RunAsync(RequestDelegate route, HttpContext context)
    {
        try
        {
            await route(context);

            // This is how ASP.NET Core answers a parameter that it cannot read.
            return context.Response is { StatusCode: StatusCodes.Status400BadRequest, HasStarted: false }
                ? Problem.Of(StatusCodes.Status400BadRequest, "A parameter or header is not valid. A step or a limit is one whole number.")
                : null;
        }
        catch (OperationCanceledException) when (context.RequestAborted.IsCancellationRequested)
        {
            return null;
        }
        catch (ContinualDpException error) when (!context.Response.HasStarted)
        {
            return Problem.Of(error);
        }
        catch (RefusalException refusal)
        {
            return Problem.Of(refusal.Status, refusal.Message);
        }
        catch (BadHttpRequestException error)
        {
            return Problem.Of(error.StatusCode, error.Message);
        }
    }

    private Problem? Admit(HttpContext context, string[] parameters)
    {
        var policy = context.GetEndpoint()?.Metadata.GetMetadata<RoutePolicy>()?.Name;
        using var lease = _rate.AttemptAcquire((Caller.NameOf(context) ?? context.Connection.RemoteIpAddress?.ToString(), policy));
        if (!lease.IsAcquired)
        {
            return Problem.Of(StatusCodes.Status429TooManyRequests, $"The limit is {Limits.Text(requestsPerSecond)} requests a second. Send fewer, with more events in each.");
        }

        // A misplaced "?to=5" would otherwise close one step at every retry.
        return context.Request.Query.Keys.Except(parameters, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown
            ? Problem.Of(StatusCodes.Status400BadRequest, $"There is no parameter '{unknown}'. This route takes {(parameters is [] ? "none" : string.Join(", ", parameters))}.")
            : null;
    }
}
