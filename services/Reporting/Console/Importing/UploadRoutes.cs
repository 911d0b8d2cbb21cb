using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.V1;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Lims.Reporting.Console.Importing;

internal static class UploadRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/upload", (Visitor visitor) => Views.Page<UploadPage, string>(visitor.Field("study"))).Like(Rights.Import);
        app.MapPost("/upload", Take).Like(Rights.Import);
    }

    // The files pass through to Acquisition piece by piece; it alone stores them and limits their size.
    private static async Task<IResult> Take(Visitor visitor)
    {
        var (request, cancel) = (visitor.Context.Request, visitor.Cancel);
        visitor.Context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        var boundary = request.GetTypedHeaders().ContentType?.Boundary.Value?.Trim('"') ?? throw new RefusedException("No file was sent.");
        try
        {
            var acquisition = new V1.Recordings.RecordingsClient(visitor.To(Services.Acquisition));
            var reply = await acquisition.Import(Details(visitor), Files(new(boundary, request.Body, 1 << 16), cancel), sent: null, cancel);
            return TypedResults.Text(Addresses.Awaited(reply.AnalysisId));
        }
        catch (Exception refusal) when (refusal is RpcException or RefusedException)
        {
            // A browser reads the reason only once it has sent everything.
            await request.Body.CopyToAsync(Stream.Null, cancel);
            throw;
        }
    }

    private static async IAsyncEnumerable<(string, Stream)> Files(MultipartReader parts, [EnumeratorCancellation] CancellationToken cancel)
    {
        while (await parts.ReadNextSectionAsync(cancel) is { } part)
            yield return (HeaderUtilities.RemoveQuotes(part.GetContentDispositionHeader()?.FileName ?? "").Value ?? "", part.Body);
    }

    private static ImportDetails Details(Visitor visitor)
    {
        ImportDetails details = new()
        {
            Study = visitor.Field("study"),
            Subject = visitor.Field("subject"),
            Protocol = new() { Name = visitor.Field("protocol") },
            Create = visitor.Field("create") != "",
            Reading = new(),
        };
        if (visitor.Field("condition") is { Length: > 0 } condition) details.Condition = condition;
        if (visitor.Field("unit") is { Length: > 0 } unit) details.Reading.Unit = unit;
        if (visitor.Number("rate") is { } rate) details.Reading.RateHz = rate;
        return details;
    }
}
