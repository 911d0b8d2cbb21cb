using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Studies;

internal static class StudyReport
{
    /// <param name="events">All of the study's events.</param>
    /// <param name="id">Null for the latest results, but those from the latest analyses never replace the others unasked.</param>
    public static Report Render(string study, IReadOnlyCollection<TrailEvent> events, string? id)
    {
        var all = StudyResult.AllIn(events);
        var (requested, result) = id is null
            ? all.OrderBy(one => !one.Requested.As<StudyAnalysisRequested>().Latest).LastOrDefault()
            : all.Find(one => one.Result.Id == id);
        if (result is null) throw StudyResult.NoneYet(study);
        var (page, request) = (new ReportPage(), requested.As<StudyAnalysisRequested>());
        var protocol = request.Protocol.Settings();
        var body = protocol is EvokedProtocol evoked
            ? new EvokedStudyReport(page, evoked, result).Body()
            : new FactorStudyReport(page, protocol.Leads, result).Body();
        var adverse = AdverseEventSummary.AllIn(events);
        return page.Finish($"Study {result.Study}", $"{protocol.Name}: {protocol.Title}", Html.Of($"""
            {ReportPage.SimulatedBanner(result.Simulated)}
            {(IsCurrent(study, events, request, result.Id)
                ? Html.Empty
                : ReportPage.Banner("The study has changed since these results; run `lims study analyze` again."))}
            {(AdverseEventSummary.Headline(adverse) is { } harm ? ReportPage.Banner(harm) : Html.Empty)}
            <p class="verdict">{result.Summary}</p>
            {ReportPage.Warnings(result.Warnings)}
            <ul class="note">{result.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>
            {body}
            {SafetySection.Of(events, adverse)}
            <h2>What went in</h2>
            <p>Of each recording, the {(request.Latest ? "latest" : "first")} analysis under the protocol that neither failed nor was retracted.
            The study's results have been computed {Words.Count(all.Count, "time")}.</p>
            {(result.LeftOut.Count == 0 ? Html.Empty
                : Html.Table(["Left out", "Subject", "Because"], result.LeftOut.Select(left => new[] { left.Recording, left.Subject, left.Reason })))}
            <details><summary>The analyses of {Words.Count(result.Entries.Count, "recording")}</summary>
            {Html.Table(["Subject", "Analysis", "Seal", ""],
                result.Entries.Select(e => new object[] { e.Subject, Html.Code(e.Analysis), Html.Code(e.Seal.Hash), e.PostHoc ? "post hoc" : "" }))}
            </details>
            {Html.Facts(("Results", Html.Code(result.Id)), ("Asked for", $"{requested.At:u} by {requested.Actor}"),
                ("Protocol's SHA-256", Html.Code(request.Protocol.Hash)), ("Software", requested.Software))}
            """));
    }

    private static bool IsCurrent(string study, IReadOnlyCollection<TrailEvent> events, StudyAnalysisRequested request, string id)
    {
        try
        {
            return new[] { request.Protocol.Name, request.Protocol.Hash }.Any(wanted => StudyInputs.Choose(study, events, wanted, request.Latest).Id == id);
        }
        catch (RefusedException)
        {
            return false;
        }
    }
}
