using ContinualDp.Http.Bodies;
using ContinualDp.Http.Guarding;
using Microsoft.AspNetCore.Mvc;

namespace ContinualDp.Http.Routes;

/// <summary>A stream's life. Listing, closing and deleting close no step, which the owner of a restored backup relies on.</summary>
internal sealed class StreamRoutes(PrivateStreams streams, BodyReader bodies)
{
    private const int MostInPage = 1000;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/streams", ListAsync).Produces<StreamList>()
            .Declare(ContinualDpPolicies.Reader, "ListStreams", "Lists streams by name, a page at a time. Closes no step.");
        routes.MapPut("/streams/{name}", CreateAsync).Takes<StreamSpec>().Produces<StreamSummary>()
            .Declare(ContinualDpPolicies.Admin, "CreateStream", "Creates a stream. Repeating it with the same spec is harmless.");
        routes.MapGet("/streams/{name}", DescribeAsync).Produces<StreamDescription>()
            .Declare(ContinualDpPolicies.Reader, "DescribeStream", "Gives a stream's spec, progress and promises.");
        routes.MapPost("/streams/{name}/close", CloseAsync).Produces(StatusCodes.Status204NoContent)
            .Declare(ContinualDpPolicies.Admin, "CloseStream", "Stops a stream for good, without publishing its open step.");
        routes.MapDelete("/streams/{name}", DeleteAsync).Produces(StatusCodes.Status204NoContent)
            .Declare(ContinualDpPolicies.Admin, "DeleteStream", "Erases a stream. Its budget is not refunded.");
    }

    private static async Task<StreamSummary> SummarizeAsync(PrivateStream stream, CancellationToken token) => StreamSummary.Of(stream.Link, await stream.InspectAsync(token));

    private async Task<IResult> ListAsync([FromQuery] string? after, [FromQuery] int? limit, CancellationToken token)
    {
        Limits.Require(limit, 1, MostInPage, "The limit");
        List<string> rest = [.. (await streams.ListAsync(token)).Where(name => string.CompareOrdinal(name, after) > 0)];
        var names = rest[..Math.Min(rest.Count, limit ?? MostInPage)];
        var (summaries, unreadable) = (new StreamSummary?[names.Count], new string?[names.Count]);
        await Parallel.ForAsync(0, names.Count, new ParallelOptions { MaxDegreeOfParallelism = 16, CancellationToken = token }, async (index, stop) =>
        {
            try
            {
                summaries[index] = await SummarizeAsync(await streams.OpenAsync(names[index], stop), stop);
            }
            catch (ContinualDpException error) when (error.Reason is ErrorReason.NotFound or ErrorReason.UnreadableStorage)
            {
                // One stream that is damaged, or was deleted just now, must not hide the others.
                unreadable[index] = error.Reason == ErrorReason.NotFound ? null : names[index];
            }
        });
        return HttpJson.Answer(new StreamList([.. summaries.OfType<StreamSummary>()], [.. unreadable.OfType<string>()], names.Count < rest.Count ? names[^1] : null));
    }

    private async Task<IResult> CreateAsync(string name, HttpRequest request, CancellationToken token) =>
        HttpJson.Answer(await SummarizeAsync(await streams.CreateAsync(name, await bodies.ReadAsync<StreamSpec>(request), token), token));

    private async Task<IResult> DescribeAsync(string name, CancellationToken token)
    {
        var stream = await streams.OpenAsync(name, token);
        return HttpJson.Answer(StreamDescription.Of(stream.Link.Kind.Name, await stream.DescribeAsync(token)));
    }

    private async Task<IResult> CloseAsync(string name, CancellationToken token)
    {
        await (await streams.OpenAsync(name, token)).CloseAsync(token);
        return Results.NoContent();
    }

    private async Task<IResult> DeleteAsync(string name, CancellationToken token)
    {
        await (await streams.OpenAsync(name, token)).DeleteAsync(token);
        return Results.NoContent();
    }
}
