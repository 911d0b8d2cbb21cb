using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Core.Rows;

/// <param name="Subject">The pseudonym, folded.</param>
/// <param name="Remarks">Harm is sometimes written down only as a note, or as the reason for stopping.</param>
internal sealed record VisitRow(
    string Id, string Study, string Since, string Subject, string SubjectName, int Number, string? Session, IReadOnlyList<Remark> Remarks) : IRow
{
    public bool HasRemarks => Remarks.Count > 0;

    /// <param name="events">A subject's own stream, and those of their sessions.</param>
    public static IEnumerable<VisitRow> AllIn(IReadOnlyList<TrailEvent> events)
    {
        var ofSession = events.Where(e => e.About.Session is not null && StatedNumber(e) is not null)
            .DistinctBy(e => e.About.Session)
            .ToDictionary(e => e.About.Session!, StatedNumber);
        var numbered = events.Select(e => (Event: e, Number: StatedNumber(e) ?? ofSession.GetValueOrDefault(e.About.Session ?? "")));
        return numbered.Where(one => one.Number is not null).GroupBy(one => one.Number!.Value, one => one.Event).Select(Of);
    }

    private static VisitRow Of(IGrouping<int, TrailEvent> visit)
    {
        var events = CausalOrder.Of(visit);
        var (study, subject) = (events[0].About.Study!, events[0].About.Subject!);
        var session = events.Select(e => e.About.Session).LastOrDefault(id => id is not null);
        var remarks = events.Where(IsRemark).Select(Remark.Of);
        var id = $"{Streams.Subject(study, subject)}/{visit.Key}";
        return new(id, Streams.Fold(study), events[0].Time, Streams.Fold(subject), subject, visit.Key, session, [.. remarks]);
    }

    private static int? StatedNumber(TrailEvent e) => e.Data.TryGetProperty("visit", out var number) ? number.GetInt32() : null;

    private static bool IsRemark(TrailEvent e) => e.Is<NoteAdded>()
        || (e.Is<InterviewRecorded>() && e.As<InterviewRecorded>().Remark is not null)
        || (e.Is<SessionEnded>() && e.As<SessionEnded>().Outcome != SessionOutcome.Completed);
}
