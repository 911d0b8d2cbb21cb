using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Studies;

/// <summary>What befell a study's people, as it stands now, whichever results a report shows.</summary>
/// <param name="Visits">Those with remarks.</param>
internal sealed record SafetyRecord(IReadOnlyList<AdverseEventSummary> Adverse, IReadOnlyList<Remark> LimitsSet, IReadOnlyList<VisitRow> Visits)
{
    public Html Section()
    {
        var limits = LimitsSet.Select(set => Html.Of($"<li>{set.Date}, {set.Actor}: {set.Sentence}</li>"));
        var table = Adverse.Count == 0
            ? Html.Of($"<p>No adverse event is on record.</p>")
            : Html.Table(AdverseEventSummary.Columns, Adverse.Select(one => one.Cells()));
        return Html.Of($"<h2>Adverse events</h2>{table}<ul class=\"note\">{limits}</ul>{Notes()}");
    }

    private Html Notes()
    {
        var rows = Visits.SelectMany(visit => visit.Remarks, (visit, remark) => (visit.SubjectName, Remark: remark))
            .OrderBy(one => one.Remark.Time, StringComparer.Ordinal)
            .Select(one => new[] { one.SubjectName, one.Remark.Date, one.Remark.Actor, one.Remark.Sentence })
            .ToList();
        return rows.Count == 0 ? Html.Empty : Html.Of($"<h3>Notes on visits and sessions</h3>{Html.Table(["Subject", "Date", "By", "Note"], rows)}");
    }
}
