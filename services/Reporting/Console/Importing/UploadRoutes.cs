using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Signals;
using Lims.V1;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Lims.Reporting.Console.Importing;

internal static class UploadRoutes
{
    private const int LongestProtocol = 1 << 20;

    public static void Map(WebApplication app)
    {
        app.MapGet("/upload", () => new RazorComponentResult<UploadPage>()).Like(Rights.Import);
        app.MapPost("/upload", (Visitor visitor) => Pass(visitor, Import)).Like(Rights.Import);
        app.MapPost("/upload/preview", (Visitor visitor) => Pass(visitor, Preview)).Like(Rights.Import);
    }

    private static async Task<IResult> Import(Visitor visitor, ImportDetails details, IAsyncEnumerable<(string, Stream)> files) =>
        TypedResults.Text(Addresses.Awaited((await visitor.Recordings().Import(details, files, sent: null, visitor.Cancel)).AnalysisId));

    private static async Task<IResult> Preview(Visitor visitor, ImportDetails details, IAsyncEnumerable<(string, Stream)> files) =>
        Views.Page<Preview, FileSummary>(await visitor.Recordings().Inspect(details, files, visitor.Cancel));

    // The files pass through to Acquisition piece by piece; it alone stores them and limits their size. A protocol's file may come before them.
    private static async Task<IResult> Pass(Visitor visitor, Func<Visitor, ImportDetails, IAsyncEnumerable<(string, Stream)>, Task<IResult>> send)
    {
        var (request, cancel) = (visitor.Context.Request, visitor.Cancel);
        visitor.Context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        var boundary = request.GetTypedHeaders().ContentType?.Boundary.Value?.Trim('"') ?? throw new RefusedException("No file was sent.");
        try
        {
            var (details, parts) = (Details(visitor), new MultipartReader(boundary, request.Body, 1 << 16));
            var first = await parts.ReadNextSectionAsync(cancel);
            if (first?.GetContentDispositionHeader()?.Name == "protocol")
                (details.Protocol, first) = (new() { Yaml = await TextOf(first, cancel) }, await parts.ReadNextSectionAsync(cancel));
            return await send(visitor, details, Files(first, parts, cancel));
        }
        catch (Exception refusal) when (refusal is RpcException or RefusedException)
        {
            // A browser reads the reason only once it has sent everything.
            await request.Body.CopyToAsync(Stream.Null, cancel);
            throw;
        }
    }

    private static async Task<string> TextOf(MultipartSection part, CancellationToken cancel)
    {
        using var folder = new ScratchFolder();
        var bytes = new byte[LongestProtocol + 1];
        var count = await part.Body.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancel);
        if (count > LongestProtocol) throw new RefusedException("The protocol's file is too large to be one.");
        await File.WriteAllBytesAsync(folder["protocol.yaml"], bytes.AsMemory(0, count), cancel);
        return TextFile.ReadSettings(folder["protocol.yaml"]);
    }

    private static async IAsyncEnumerable<(string, Stream)> Files(
        MultipartSection? first, MultipartReader rest, [EnumeratorCancellation] CancellationToken cancel)
    {
        for (var part = first; part is not null; part = await rest.ReadNextSectionAsync(cancel))
            yield return (HeaderUtilities.RemoveQuotes(part.GetContentDispositionHeader()?.FileName ?? "").Value ?? "", part.Body);
    }

    private static ImportDetails Details(Visitor visitor)
    {
        ImportDetails details = new()
        {
            Study = visitor.Field("study"),
            Subject = visitor.Field("subject"),
            Protocol = visitor.Field("protocol").OrNull() is { } name ? new() { Name = name } : null,
            Create = visitor.Ticked("create"),
            Layout = visitor.Layout().ToMessage(),
            Reading = Calls.ToMessage<ReadOptions>(Json.Write(ReadingOf(visitor))),
            LastFileIsEvents = visitor.Ticked("events"),
            BadLeads = { visitor.List("bad-lead").Distinct().ToDictionary(lead => lead, _ => "It was marked on upload.") },
        };
        if (visitor.Whole("visit") is { } visit) details.Visit = visit;
        if (visitor.Field("condition").OrNull() is { } condition) details.Condition = condition;
        return details;
    }

    private static Reading ReadingOf(Visitor visitor)
    {
        string? Told(string name) => visitor.Field(name).OrNull();
        static int Lines(string mask) =>
            TypedOptions.Mask(mask) ?? throw new RefusedException($"Give the trigger lines as 255 or 0xFF, not {Words.Quote(mask)}.");
        var map = Told("map") is { } pairs ? TypedOptions.Map([pairs]) : null;
        return new(Told("unit"), visitor.Number("rate"), map, Told("trigger"), visitor.Number("threshold"), Told("time"), Told("markers"), Told("stream"))
        {
            Encoding = Told("encoding"),
            TriggerMask = Told("trigger-mask") is { } mask ? Lines(mask) : null,
            SampleBits = visitor.Whole("sample-bits"),
        };
    }
}
