using Microsoft.AspNetCore.StaticFiles;

namespace ContinualDp.Silo;

/// <summary>Serves the files of the folder Page, which are built into the program. They hold no data, so they need no key.</summary>
internal static class LivePage
{
    private const string Prefix = "page/";

    // Trusted types make the browser itself refuse markup that is built from text.
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    public static void Map(IEndpointRouteBuilder routes)
    {
        var (assembly, types) = (typeof(LivePage).Assembly, new FileExtensionContentTypeProvider().Mappings);
        foreach (var name in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            routes.MapGet(name == $"{Prefix}index.html" ? "/" : name, (HttpResponse response) =>
            {
                var headers = response.Headers;
                (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (Policy, "nosniff", "no-cache");
                return Results.Stream(assembly.GetManifestResourceStream(name)!, $"{types[Path.GetExtension(name)]}; charset=utf-8");
            }).ExcludeFromDescription();
        }
    }
}
