using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Studies;

/// <summary>One pooling of a study, with what is known of the study now.</summary>
/// <param name="Asked">Who asked for it, and when.</param>
/// <param name="Times">How often the study's results have been computed.</param>
/// <param name="IsCurrent">Whether asking again would give these results.</param>
internal sealed record StudyReport(
    StudyResult Result, StudyAnalysisRequested Request, PoolingRow Asked, string Software, int Times, bool IsCurrent, SafetyRecord Safety)
{
    /// <summary>Of the plan's version that the results follow.</summary>
    public TimeStamped? PlanStamp { get; init; }

    /// <summary>Of each rig that made one of the recordings.</summary>
    public IReadOnlyList<PhantomRecord> Phantoms { get; init; } = [];

    public IReadOnlyList<TrailEvent> Signatures { get; init; } = [];

    /// <summary>Of any of the study's results, since the least change to a study gives its results another id.</summary>
    public IReadOnlyList<string> Retractions { get; init; } = [];

    public string Standing => SignOff.Standing(Signatures.All<ResultsSigned>().Select(signed => signed.Meaning));

    public Report Render()
    {
        var (page, result, conduct) = (new ReportPage(), Result, Request.Conduct);
        var protocol = Request.Protocol.Settings();
        var ofPrimary = (conduct?.Plan?.Plan.Protocol ?? conduct?.Protocol ?? Request.Protocol).Settings();
        var people = conduct is null ? Html.Empty : new PeopleSections(page, result, Request).Body();
        var body = protocol switch
        {
            EvokedProtocol evoked => new EvokedStudyReport(page, evoked, result).Body(),
            DcProtocol => new DcStudyReport(page, result.Dc!, result.Simulated).Body(),
            _ => new FactorStudyReport(page, protocol.Leads, result).Body(),
        };
        return page.Finish($"Study {result.Study}", $"{protocol.Name}: {protocol.Title}", Html.Of($"""
            {Banners().Select(ReportPage.Banner)}
            <p class="verdict">{result.Summary}</p>
            {ReportPage.Warnings(result.Warnings)}
            {(conduct is null ? Html.Empty : ConductSections.PlanAndFlow(conduct, PlanStamp))}
            {people}
            {(conduct is null ? Html.Empty : ConductSections.Departures(conduct))}
            {(conduct?.Blind is { } blind ? Html.Of($"<h2>Was the blind kept?</h2><p>{blind.Sentence()}</p>") : Html.Empty)}
            {PhantomRecord.Section(Phantoms)}
            {body}
            <ul class="note">{result.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>
            {Safety.Section()}
            {(conduct is null ? Html.Empty : StudyMethods.Of(ofPrimary, conduct.Plan?.Plan))}
            <h2>Signatures</h2>
            {Signed()}
            <h2>What went in</h2>
            <p>The study's results have been computed {Words.Count(Times, "time")}. {Rule()}</p>
            {(result.LeftOut.Count == 0 ? Html.Empty
                : Html.Table(["Left out", "Subject", "Because"], result.LeftOut.Select(left => new[] { left.Recording, left.Subject, left.Reason })))}
            {Analyses()}
            {Html.Facts(("Results", Html.Code(result.Id)), ("Asked for", $"{DateTimeOffset.Parse(Asked.Since):u} by {Asked.Actor}"),
                ("Protocol's SHA-256", Html.Code(Request.Protocol.Hash)), ("Software", Software))}
            """));
    }

    /// <summary>What must be said above the result.</summary>
    public IEnumerable<string> Banners()
    {
        foreach (var retraction in Retractions) yield return retraction;
        var simulated = Result.Entries.Count(entry => entry.Simulated);
        if (simulated == Result.Entries.Count) yield return ReportPage.AllSimulated;
        else if (simulated > 0) yield return $"Of the {Result.Entries.Count} recordings, {simulated} {(simulated == 1 ? "is" : "are")} simulated.";

        if (!IsCurrent) yield return "The study has changed since these results; run `lims study analyze` again.";
        if (Request.Conduct is null)
            yield return "Exploratory, and from an earlier release: these results count recordings. `lims study analyze` tests people.";
        foreach (var artifact in Phantoms.Select(rig => rig.Banner).OfType<string>()) yield return artifact;
        if (AdverseEventSummary.Headline(Safety.Adverse) is { } harm) yield return harm;
    }

    private Html Signed() =>
        Signatures.Count == 0 ? Html.Of($"<p>Nobody has signed these results.</p>") : Html.Table(["When (UTC)", "Who", "What"], Signatures.Select(Cells));

    private static string[] Cells(TrailEvent signed) => [$"{signed.At:yyyy-MM-dd HH:mm}", signed.Actor, signed.Sentence()];

    private string Rule() => Result.Plan is not null && !Result.Warnings.Any(warning => warning.Is(WarningKind.PostHoc))
        ? "The tables take the analyses of the primary result."
        : $"The tables take, of each recording, the {(Request.Latest ? "latest" : "first")} analysis under the protocol that neither failed nor was retracted.";

    private Html Analyses()
    {
        var primary = Request.Conduct?.Primary.SelectMany(person => person).ToHashSet() ?? [];
        var second = Request.Conduct?.Second?.ToHashSet() ?? [];
        var all = Result.Entries.Concat(Request.Conduct?.Others ?? []).ToList();
        string Marks(StudyEntry entry) => string.Join(", ", new[]
        {
            primary.Contains(entry.Analysis) ? "primary" : null, second.Contains(entry.Analysis) ? "second" : null, entry.PostHoc ? "post hoc" : null,
        }.OfType<string>());
        var rows = all.Select(entry => new object[] { entry.Subject, Html.Code(entry.Analysis), Html.Code(entry.Seal.Hash), Marks(entry) });
        return Html.Of($"""
            <details><summary>The {(all.Count == 1 ? "analysis" : $"{all.Count:N0} analyses")}</summary>
            {Html.Table(["Subject", "Analysis", "Seal", ""], rows)}
            </details>
            """);
    }
}
