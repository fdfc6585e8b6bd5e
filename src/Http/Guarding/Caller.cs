using System.Security.Claims;

namespace ContinualDp.Http.Guarding;

internal static class Caller
{
    /// <summary>Who the host says is calling; null where its scheme names nobody.</summary>
    public static string? NameOf(HttpContext context) =>
        context.User.FindFirstValue(ClaimTypes.NameIdentifier) ?? context.User.FindFirstValue("sub") ?? context.User.Identity?.Name;
}
