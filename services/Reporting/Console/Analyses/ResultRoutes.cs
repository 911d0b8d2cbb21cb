using System.Text;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lims.Reporting.Console.Analyses;

internal static class ResultRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}", Show).Like(Rights.Results);
        app.MapPost("/results/{id}/again", Again).Like(Rights.Reanalyze);
        app.MapPost("/results/{id}/reviewed", CompleteReview).Like(Rights.CompleteReview);
        app.MapGet("/results/{id}/report", OfAnalysis).Like(Rights.Results);
        app.MapGet("/study-report", OfStudy).Like(Rights.StudyReport);
    }

    private static async Task<IResult> Show(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        try
        {
            var history = await ledger.Analysis(id, visitor.Cancel);
            return Views.Page<ResultPage, ResultView>(ResultView.Of(history, visitor.Field("cell"), blobs.Of(history.About.Recording!)));
        }
        catch (NotOnRecordException) when (visitor.Field("new") != "")
        {
            return new RazorComponentResult<AwaitedPage>();
        }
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
        var layout = shown.Request.Plan.Layout.ChangedBy(new(visitor.Field("onset").OrNull(), visitor.Field("sham").OrNull()));
        var request = new V1.ReanalyzeRequest
        {
            RecordingId = shown.About.Recording,
            Reason = visitor.Field("reason"),
            Protocol = visitor.Field("protocol").OrNull() is { } name ? new() { Name = name } : new() { Yaml = shown.Request.Plan.Protocol.Source },
            Layout = Calls.ToMessage<V1.TrialLayout>(Json.Write(layout)),
        };
        var reply = await new V1.Recordings.RecordingsClient(visitor.To(Services.Acquisition)).ReanalyzeAsync(request);
        return reply.IsNew
            ? Results.Redirect(Addresses.Awaited(reply.AnalysisId))
            : throw new RefusedException($"Analysis {reply.AnalysisId} has just these settings already; change one, or exclude a trial.");
    }

    private static async Task<IResult> CompleteReview(Visitor visitor, string id, Ledger ledger)
    {
        var request = new V1.CompleteReviewRequest { RecordingId = (await ledger.Request(id, visitor.Cancel)).About.Recording };
        var reply = await new V1.Recordings.RecordingsClient(visitor.To(Services.Acquisition)).CompleteReviewAsync(request);
        return Results.Redirect(Addresses.Awaited(reply.AnalysisId));
    }
}
