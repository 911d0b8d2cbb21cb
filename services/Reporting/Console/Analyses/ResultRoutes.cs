using System.Text;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Verdicts;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lims.Reporting.Console.Analyses;

internal static class ResultRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}", Show).Like(Rights.Results);
        app.MapGet("/results/{id}/figures", Figures).Like(Rights.Results);
        app.MapPost("/results/{id}/again", Again).Like(Rights.Reanalyze);
        app.MapPost("/results/{id}/cancel", Cancel).Like(Rights.Cancel);
        app.MapPost("/results/{id}/resume", Resume).Like(Rights.Cancel);
        app.MapPost("/results/{id}/reviewed", CompleteReview).Like(Rights.CompleteReview);
        app.MapGet("/results/{id}/report", OfAnalysis).Like(Rights.Results);
        app.MapGet("/study-report", OfStudy).Like(Rights.StudyReport);
    }

    private static async Task<IResult> Show(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        try
        {
            var history = await ledger.Analysis(id, visitor.Cancel);
            var phantoms = await ledger.Phantoms(history, visitor.Cancel);
            return Views.Page<ResultPage, ResultView>(ResultView.Of(history, phantoms, visitor.Field("cell"), blobs.Of(history.About.Recording!)));
        }
        catch (NotOnRecordException) when (visitor.Field("new") != "")
        {
            return new RazorComponentResult<AwaitedPage>();
        }
    }

    private static async Task<IResult> Figures(Visitor visitor, string id, Ledger ledger, BlobStore store)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (result, page, blobs) = (AnalysisResult.From(history), new ReportPage(), store.Of(history.About.Recording!));
        var figures = result.Outcome is null
            ? AnalysisReport.Render(history, blobs).Figures
            : [.. new EvidenceSection(page, history, history.Evoked, result, new Standing(history).Erased ? null : blobs).Figures()];
        return Views.Page<Figures, IReadOnlyList<MarkupString>>([.. figures.Select(figure => page.Place(figure).AsMarkup())]);
    }

    private static async Task<IResult> OfAnalysis(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var report = AnalysisReport.Render(history, blobs.Of(history.About.Recording!), await ledger.Phantoms(history, visitor.Cancel));
        return Whole(visitor, new MemoryStream(Encoding.UTF8.GetBytes(report.Page)));
    }

    private static async Task<IResult> OfStudy(Visitor visitor, StudyResults results) =>
        Whole(visitor, await results.ReportPage(visitor.Field("study"), id: null, visitor.Cancel));

    // A report is one file with its style inside. It runs no script, and the sandbox keeps it from the console's cookie.
    private static IResult Whole(Visitor visitor, Stream page)
    {
        visitor.Context.Response.Headers.ContentSecurityPolicy =
            "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox allow-downloads allow-modals";
        return Results.Stream(page, "text/html; charset=utf-8");
    }

    private static async Task<IResult> Again(Visitor visitor, string id, Ledger ledger)
    {
        var shown = await ledger.Analysis(id, visitor.Cancel);
        var layout = shown.Request.Plan.Layout.ChangedBy(visitor.Layout());
        var request = new V1.ReanalyzeRequest
        {
            RecordingId = shown.About.Recording,
            Reason = visitor.Field("reason"),
            Protocol = visitor.Field("protocol").OrNull() is { } name ? new() { Name = name } : new() { Yaml = shown.Request.Plan.Protocol.Source },
            Layout = layout.ToMessage(),
        };
        var reply = await visitor.Recordings().ReanalyzeAsync(request);
        return reply.IsNew
            ? visitor.GoTo(Addresses.Awaited(reply.AnalysisId))
            : throw new RefusedException($"Analysis {reply.AnalysisId} has just these settings already; change one, or exclude a trial.");
    }

    private static async Task<IResult> CompleteReview(Visitor visitor, string id, Ledger ledger)
    {
        var request = new V1.CompleteReviewRequest { RecordingId = (await ledger.Request(id, visitor.Cancel)).About.Recording };
        var reply = await visitor.Recordings().CompleteReviewAsync(request);
        return visitor.GoTo(Addresses.Awaited(reply.AnalysisId));
    }

    private static async Task<IResult> Cancel(Visitor visitor, string id, Ledger ledger) =>
        await visitor.Then(visitor.Recordings().CancelAsync(await KeyOf(visitor, id, ledger)));

    private static async Task<IResult> Resume(Visitor visitor, string id, Ledger ledger) =>
        await visitor.Then(visitor.Recordings().ResumeAsync(await KeyOf(visitor, id, ledger)));

    private static async Task<V1.AnalysisKey> KeyOf(Visitor visitor, string id, Ledger ledger) =>
        new() { RecordingId = (await ledger.Request(id, visitor.Cancel)).About.Recording, AnalysisId = id, Reason = visitor.Field("reason") };
}
