using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Signals;

namespace Lims.Reporting.Core.Rows;

/// <summary>A session, and the ids of the events in its rig's record that it rests on.</summary>
/// <param name="Recording">Null where it left none.</param>
public sealed record SessionUse(string Session, string Time, string Study, string Subject, string Rig, IReadOnlyList<string> RigRecords, string? Recording)
{
    internal static SessionUse Of(TrailEvent start, IEnumerable<TrailEvent> visit)
    {
        var (about, started) = (start.About, start.As<SessionStarted>());
        var recording = visit.Where(e => e.Stream == start.Stream).Latest<SamplesDelivered>()?.Recording;
        return new(about.Session!, start.Time, about.Study!, about.Subject!, started.Rig, [.. started.RigRecords.Select(link => link.Id)], recording);
    }
}

/// <param name="Subject">The pseudonym, folded.</param>
/// <param name="Remarks">Harm is sometimes written down only as a note, or as the reason for stopping.</param>
internal sealed record VisitRow(
    string Id, string Study, string Since, string Subject, string SubjectName, int Number, string? Session, IReadOnlyList<Remark> Remarks) : IRow
{
    public bool HasRemarks => Remarks.Count > 0;

    /// <summary>The remarks, folded for a search.</summary>
    public string Words { get; init; } = Streams.Fold(string.Join('\n', Remarks.Select(remark => remark.Sentence)));

    /// <summary>Whether it is a person's latest visit, and has not been closed.</summary>
    public bool IsOpen { get; init; }

    public string StudyName { get; init; } = "";

    public IReadOnlyList<SessionUse> Sessions { get; init; } = [];

    /// <param name="events">A subject's own stream, and those of their sessions.</param>
    public static IEnumerable<VisitRow> AllIn(IReadOnlyList<TrailEvent> events)
    {
        var ofSession = events.Where(e => e.About.Session is not null && StatedNumber(e) is not null)
            .DistinctBy(e => e.About.Session)
            .ToDictionary(e => e.About.Session!, StatedNumber);
        var numbered = events.Select(e => (Event: e, Number: StatedNumber(e) ?? ofSession.GetValueOrDefault(e.About.Session ?? "")));
        var latest = new Attendance(events);
        var open = latest.IsOpen && events[0].About.Study != PhantomRunKept.Study ? latest.Visit : 0;
        return numbered.Where(one => one.Number is not null)
            .GroupBy(one => one.Number!.Value, one => one.Event)
            .Select(visit => Of(visit) with { IsOpen = visit.Key == open });
    }

    private static VisitRow Of(IGrouping<int, TrailEvent> visit)
    {
        var events = CausalOrder.Of(visit);
        var (study, subject) = (events[0].About.Study!, events[0].About.Subject!);
        var session = events.Select(e => e.About.Session).LastOrDefault(id => id is not null);
        var remarks = events.Where(IsRemark).Select(Remark.Of);
        var id = $"{Streams.Subject(study, subject)}/{visit.Key}";
        return new(id, Streams.Fold(study), events[0].Time, Streams.Fold(subject), subject, visit.Key, session, [.. remarks])
        {
            StudyName = study,
            Sessions = [.. events.Where(e => e.Is<SessionStarted>()).Select(start => SessionUse.Of(start, events))],
        };
    }

    private static int? StatedNumber(TrailEvent e) => e.Data.TryGetProperty("visit", out var number) ? number.GetInt32() : null;

    private static bool IsRemark(TrailEvent e) => e.Is<NoteAdded>()
        || (e.Is<VisitClosed>() && e.As<VisitClosed>().Reason is not null)
        || (e.Is<InterviewRecorded>() && e.As<InterviewRecorded>().Remark is not null)
        || (e.Is<SessionEnded>() && e.As<SessionEnded>().Outcome != SessionOutcome.Completed);
}
