using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Dc;
using Lims.Reporting.Core.Erp;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Verdicts;
using Lims.Signals;

namespace Lims.Reporting.Core.Results;

/// <summary>The report of one analysis. It is drawn from the trail each time, so it shows all that is known when it is asked for.</summary>
internal static class AnalysisReport
{
    public static Report Render(AnalysisHistory history, Evidence evidence) => Prepare(history, evidence)();

    /// <summary>Takes what it needs from the evidence now, so that the drawing can run on any thread.</summary>
    public static Func<Report> Prepare(AnalysisHistory history, Evidence evidence)
    {
        var (blobs, phantoms) = (evidence.BlobsOf(history.About.Recording!), PhantomRecord.Of(history, evidence.Spool.Read));
        return () => Render(history, blobs, phantoms);
    }

    public static Report Render(AnalysisHistory history, IBlobs blobs, PhantomRecord? phantoms = null)
    {
        var result = AnalysisResult.From(history);
        if (result.State != AnalysisState.Done)
            throw new RefusedException(result.State == AnalysisState.Failed ? $"The analysis failed, so it has no report: {result.Summary}" : result.Summary);

        var (page, standing) = (new ReportPage(), new Standing(history));
        var notices = standing.Notices().ToList();
        var protocol = history.Request.Plan.Protocol.Settings();
        var body = protocol switch
        {
            EvokedProtocol => EvokedReport.Body(page, history, result, history.Evoked, standing.Erased ? null : blobs),
            ErpProtocol erp => ErpReport.Body(page, history, result.Cointegration!, erp, standing.Erased ? null : blobs),
            DcProtocol dc => DcReport.Body(page, history, result.Dc!, dc, standing.Erased ? null : blobs),
            _ => throw new InvalidOperationException($"There is no report for {protocol.Analysis}."),
        };
        var session = new SessionRecord(history);
        var title = session.IsPhantom ? $"Phantom run on rig {result.Subject}"
            : result.Subject is null ? $"Analysis {result.Id}"
            : $"Subject {result.Subject} in study {result.Study}";
        return page.Finish(title, $"{protocol.Name}: {protocol.Title}", Html.Of($"""
            {ReportPage.SimulatedBanner(result.Simulated)}
            {notices.Select(notice => ReportPage.Banner(notice.Message))}
            {(phantoms?.Banner is { } artifact ? ReportPage.Banner(artifact) : Html.Empty)}
            {(result.Outcome is null ? Html.Of($"<p class=\"verdict\">{result.Summary}</p>") : PlainAnswer.Of(history, result))}
            {ReportPage.Warnings([.. result.Warnings.Except(notices)])}
            {body}
            {session.Section()}
            {(session.IsPhantom || protocol is DcProtocol ? Html.Empty : PhantomRecord.Section(phantoms is null ? [] : [phantoms]))}
            {standing.Section()}
            <h2>Hashes and versions</h2>
            {Provenance(history, result)}
            """));
    }

    private static Html Provenance(AnalysisHistory history, AnalysisResult result) => Html.Facts(
    [
        ("Analysis", Html.Code(result.Id)),
        ("Recording", Html.Of($"<code>{result.Recording}</code>, {history.Recording.Format}, {history.Recording.Seconds:0.#} s")),
        ("Channels", Words.List(history.Own.All<LeadMatched>().Select(lead => lead.Channel), most: 256)),
        ("Recording's SHA-256", Html.Code(result.RecordingHash)),
        ("Protocol's SHA-256", Html.Code(result.ProtocolHash)),
        .. result.Blocks.SelectMany(block => block.Stimuli.Select(test => ($"Seed, {block.Label} {test.Key}", Html.Code(test.Value.Seed)))),
        ("Asked for", $"{history.RequestEvent.At:u} by {history.RequestEvent.Actor}"),
        ("Sealed", Html.Of($"{history.Seal!.At:u}, <code>{history.Seal.Hash}</code>")),
        ("Sealing key", history.Seal.Signature is { } signature ? Html.Code(signature.Fingerprint) : null),
        ("Software", Words.List(history.Own.Select(e => e.Software).Distinct())),
    ]);
}
