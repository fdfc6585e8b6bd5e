namespace ContinualDp.Http.Guarding;

/// <summary>Which of our policies a route requires, whatever others the host adds.</summary>
internal sealed record RoutePolicy(string Name);

internal static class RouteDeclaration
{
    public static RouteHandlerBuilder Declare(this RouteHandlerBuilder route, string policy, string name, string summary) => route
        .RequireAuthorization(policy)
        .WithMetadata(new RoutePolicy(policy))
        .WithName($"cdp{name}")
        .WithSummary(summary)
        .WithDescription($"Requires the policy {policy}.")
        .Produces<Problem>(StatusCodes.Status400BadRequest, Problem.ContentType);

    /// <summary>Documents a JSON body. With a content type here, routing would refuse others before authorization, and without problem details.</summary>
    public static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route, bool isOptional = false)
        where T : notnull => route.Accepts<T>(isOptional, "application/json", "*/*");
}
