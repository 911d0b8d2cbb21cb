using System.IO.Compression;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Audits;
using Lims.Reporting.Core.Studies;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Studies;

/// <summary>A study's tables, figures and dataset, each as a zip. They are made in a private folder, which goes before the zip is sent.</summary>
internal static class Downloads
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/study/tables", Tables).Like(Rights.Audit);
        app.MapGet("/study/figures", Figures).Like(Rights.StudyReport);
        app.MapGet("/results/{id}/figures.zip", FiguresOfOne).Like(Rights.Results);
        app.MapGet("/study/bids", Dataset).Like(Rights.Audit);
    }

    /// <summary>It is saved and not shown, since it came from outside.</summary>
    public static IResult Of(V1.Document document, string name) => Results.File(document.Data.ToByteArray(), fileDownloadName: $"{name}.{document.Extension}");

    private static Task<IResult> Tables(Visitor visitor, Lists lists) => Zipped("tables", async folder =>
    {
        var cancel = visitor.Cancel;
        async Task SaveEntries(string id, string path)
        {
            await using var file = File.Create(path);
            await visitor.Studies().GetEntries(new() { Id = id }, cancellationToken: cancel).CopyTo(file, cancel);
        }

        using var log = visitor.Audit().GetLog(new() { Id = (await lists.Study(visitor.Field("study"), cancel)).Name }, cancellationToken: cancel);
        await StudyTables.Write(log.ResponseStream.ReadAllAsync(cancel).Select(e => Json.Read<TrailEvent>(e.Json)), SaveEntries, folder);
    });

    private static Task<IResult> Figures(Visitor visitor) =>
        Relayed(visitor, visitor.Studies().GetFigures(new() { Study = visitor.Field("study") }, cancellationToken: visitor.Cancel));

    private static Task<IResult> FiguresOfOne(Visitor visitor, string id) =>
        Relayed(visitor, new V1.Results.ResultsClient(visitor.To(Services.Reporting)).GetFigures(new() { Id = id }, cancellationToken: visitor.Cancel));

    private static async Task<IResult> Relayed(Visitor visitor, AsyncServerStreamingCall<V1.Bytes> download)
    {
        var zip = ScratchFile.Create();
        visitor.Context.Response.RegisterForDisposeAsync(zip);
        await download.CopyTo(zip, visitor.Cancel);
        zip.Position = 0;
        return Results.File(zip, "application/zip", "figures.zip");
    }

    private static Task<IResult> Dataset(Visitor visitor) => Zipped("bids", async folder =>
    {
        var study = visitor.Field("study");
        var (code, _, error) = await OnBundle.Run(visitor, study, bundle => ["study", "export", "--bids", "--from", bundle, "--out", folder, "--", study]);
        if (code != 0) throw new RefusedException($"The dataset could not be made. {error.Split('\n')[0]}");
    });

    private static async Task<IResult> Zipped(string name, Func<string, Task> fill)
    {
        using var folder = new ScratchFolder();
        await fill(folder.Path);
        var zip = ScratchFile.Create();
        await ZipFile.CreateFromDirectoryAsync(folder.Path, zip, CompressionLevel.Fastest, includeBaseDirectory: false);
        zip.Position = 0;
        return Results.File(zip, "application/zip", $"{name}.zip");
    }
}
