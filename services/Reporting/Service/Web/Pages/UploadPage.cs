using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Pages;
using Lims.V1;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

internal static class UploadPage
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/upload", Show).Like("lims.v1.Recordings/Import");
        app.MapPost("/upload", Take).Like("lims.v1.Recordings/Import");
    }

    private static IResult Show(Visitor visitor) => Page(visitor, "Upload a recording", Html.Of($"""
        <form id="upload" data-key="{visitor.FormKey}">
        <label class="drop">Drop a file here, or choose it. For BrainVision, take all three. <input type="file" id="files" multiple required></label>
        {Input("Study", "study", visitor.Field("study"), required: true)}
        {Input("Subject's pseudonym", "subject", required: true)}{ProtocolInput(required: true)}
        {Input("Condition", "condition")}{Choice("Unit, if the file has none", "unit", ["", "uV", "mV", "V", "nV"])}
        {Input("Rate in Hz, if the file has none", "rate")}
        <label class="check"><input type="checkbox" name="create" value="yes"> Register the study and the subject if they are new</label>
        <button>Upload</button><progress aria-label="Uploaded" value="0" hidden></progress></form><p id="said" role="alert"></p>
        """), "upload");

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
            return TypedResults.Text(ResultPage.Awaited(reply.AnalysisId));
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
