using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Studies;

/// <summary>One pooling of a study, with what is known of the study now.</summary>
/// <param name="Asked">Who asked for it, and when.</param>
/// <param name="Times">How often the study's results have been computed.</param>
/// <param name="IsCurrent">Whether asking again would give these results.</param>
internal sealed record StudyReport(
    StudyResult Result, FrozenProtocol Protocol, PoolingRow Asked, string Software, int Times, bool IsCurrent, SafetyRecord Safety)
{
    public Report Render()
    {
        var (page, result) = (new ReportPage(), Result);
        var protocol = Protocol.Settings();
        var body = protocol is EvokedProtocol evoked
            ? new EvokedStudyReport(page, evoked, result).Body()
            : new FactorStudyReport(page, protocol.Leads, result).Body();
        return page.Finish($"Study {result.Study}", $"{protocol.Name}: {protocol.Title}", Html.Of($"""
            {ReportPage.SimulatedBanner(result.Simulated)}
            {(IsCurrent ? Html.Empty : ReportPage.Banner("The study has changed since these results; run `lims study analyze` again."))}
            {(AdverseEventSummary.Headline(Safety.Adverse) is { } harm ? ReportPage.Banner(harm) : Html.Empty)}
            <p class="verdict">{result.Summary}</p>
            {ReportPage.Warnings(result.Warnings)}
            <ul class="note">{result.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>
            {body}
            {Safety.Section()}
            <h2>What went in</h2>
            <p>Of each recording, the {(Asked.Latest == true ? "latest" : "first")} analysis under the protocol that neither failed nor was retracted.
            The study's results have been computed {Words.Count(Times, "time")}.</p>
            {(result.LeftOut.Count == 0 ? Html.Empty
                : Html.Table(["Left out", "Subject", "Because"], result.LeftOut.Select(left => new[] { left.Recording, left.Subject, left.Reason })))}
            <details><summary>The analyses of {Words.Count(result.Entries.Count, "recording")}</summary>
            {Html.Table(["Subject", "Analysis", "Seal", ""],
                result.Entries.Select(e => new object[] { e.Subject, Html.Code(e.Analysis), Html.Code(e.Seal.Hash), e.PostHoc ? "post hoc" : "" }))}
            </details>
            {Html.Facts(("Results", Html.Code(result.Id)), ("Asked for", $"{DateTimeOffset.Parse(Asked.Since):u} by {Asked.Actor}"),
                ("Protocol's SHA-256", Html.Code(Protocol.Hash)), ("Software", Software))}
            """));
    }
}
