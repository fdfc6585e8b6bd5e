using ContinualDp.Http;
using ContinualDp.Http.Guarding;
using ContinualDp.Silo.Access;

namespace ContinualDp.Silo;

/// <summary>All that cdp-silo serves over HTTP.</summary>
internal static class WebSite
{
    private const string LimitsSection = "ContinualDp:Http";

    public static ContinualDpHttpOptions ReadLimits(IConfiguration configuration)
    {
        try
        {
            var limits = configuration.GetSection(LimitsSection).Get<ContinualDpHttpOptions>(binder => binder.ErrorOnUnknownConfiguration = true) ?? new();
            limits.Validate();
            return limits;
        }
        catch (InvalidOperationException)
        {
            throw ContinualDpException.Invalid($"The settings under {LimitsSection} are MaxBodyBytes, MaxWatchers and RequestsPerSecond, each a whole number.");
        }
    }

    public static void AddTo(WebApplicationBuilder builder, BearerKeys keys)
    {
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        BearerKeyHandler.AddTo(builder.Services, keys);
        ApiDocument.AddTo(builder.Services);
        Monitoring.AddTo(builder);
    }

    public static void Map(WebApplication app, ContinualDpHttpOptions limits, bool allowsNoKeys)
    {
        if (app.Services.GetRequiredService<BearerKeys>().IsEmpty)
        {
            app.Use(new LocalGuard(allowsNoKeys).InvokeAsync);
        }

        app.UseExceptionHandler(failed => failed.Run(context =>
            Problem.Of(StatusCodes.Status500InternalServerError, "The silo could not finish the request. See its log.").WriteAsync(context.Response)));
        app.UseStatusCodePages(page =>
            Problem.Of(page.HttpContext.Response.StatusCode, "No route takes this request. See /openapi/v1.json.").WriteAsync(page.HttpContext.Response));
        app.UseAuthentication();
        app.UseAuthorization();
        app.MapContinualDp(limits);
        app.MapOpenApi();
        Monitoring.Map(app);
        LivePage.Map(app);
    }
}
