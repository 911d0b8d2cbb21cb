using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Studies;

/// <summary>What befell a study's people, as it stands now, whichever results the report shows.</summary>
internal static class SafetySection
{
    public static Html Of(IReadOnlyCollection<TrailEvent> events, IReadOnlyCollection<AdverseEventSummary> adverse)
    {
        var limits = events.WithEnvelopes<StudyLimited>().OrderBy(set => set.Envelope.Position)
            .Select(set => Html.Of($"<li>{set.Envelope.At:yyyy-MM-dd}, {set.Envelope.Actor}: {set.Data.Sentence()}</li>"));
        var table = adverse.Count == 0
            ? Html.Of($"<p>No adverse event is on record.</p>")
            : Html.Table(AdverseEventSummary.Columns, adverse.Select(one => one.Cells()));
        return Html.Of($"<h2>Adverse events</h2>{table}<ul class=\"note\">{limits}</ul>{Notes(events)}");
    }

    // Harm is sometimes written down only as a note, or as the reason for stopping.
    private static Html Notes(IEnumerable<TrailEvent> events)
    {
        var rows = events.Where(IsRemark).OrderBy(e => e.At)
            .Select(e => new object?[] { e.About.Subject, $"{e.At:yyyy-MM-dd}", e.Actor, e.Sentence() }).ToList();
        return rows.Count == 0 ? Html.Empty : Html.Of($"<h3>Notes on visits and sessions</h3>{Html.Table(["Subject", "Date", "By", "Note"], rows)}");
    }

    private static bool IsRemark(TrailEvent e) => e.Is<NoteAdded>()
        || (e.Is<InterviewRecorded>() && e.As<InterviewRecorded>().Remark is not null)
        || (e.Is<SessionEnded>() && e.As<SessionEnded>().Outcome != SessionOutcome.Completed);
}
