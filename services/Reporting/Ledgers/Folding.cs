using System.Data.Common;
using System.Linq.Expressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Rows;
using Marten;
using Marten.Exceptions;

namespace Lims.Reporting.Ledgers;

/// <summary>Makes rows from the ledger. It stores nothing.</summary>
/// <param name="arriving">Events that enter the ledger together with the rows.</param>
internal sealed class Folding(IQuerySession ledger, IReadOnlyList<TrailEvent> arriving, CancellationToken cancel)
{
    /// <summary>Most of a session's events are cues, and no row depends on one.</summary>
    private static readonly string Cue = EventTypes.Of<CueCommanded>();

    /// <summary>Whoever folds a subject's or a stream's rows holds this lock, so that the last to write has read the most.</summary>
    public static string LockOf(About about, string stream) =>
        $"rows of {(about is { Study: { } study, Subject: { } subject } ? Streams.Subject(study, subject) : stream)}";

    /// <summary>Whether a fault lies in what was read, and not in a server.</summary>
    public static bool IsOfData(Exception error) =>
        error is not (OperationCanceledException or OutOfMemoryException or DbException or MartenException) && !Outages.IsOutage(error);

    /// <summary>The rows that the arriving events can change.</summary>
    public async Task<List<IRow>> Changed()
    {
        var rows = new List<IRow>();
        foreach (var e in arriving.Where(e => e.Type != Cue).DistinctBy(e => e.About with { Analysis = null }))
        {
            rows.AddRange(e.About switch
            {
                { Study: null } => [],
                { Recording: not null } => await OfRecording(e.About),
                { Subject: not null } => await OfPerson(e.About, e.Service == Services.RigControl ? e.About.Session : null),
                _ when Streams.IsOfStudyAnalysis(e.Stream) => [PoolingRow.Of(e)],
                _ when e.Stream == Streams.Study(e.About.Study) => await OfStudy(e.About.Study),
                _ => [],
            });
        }

        return [.. rows.DistinctBy(row => (row.GetType(), row.Id))];
    }

    public async Task<List<IRow>> OfStudy(string study) => StudyRow.Of(await InStream(Streams.Study(study))) is { } row ? [row] : [];

    /// <summary>The subject's own row, and those of the visits.</summary>
    public async Task<List<IRow>> OfSubject(About about)
    {
        var own = await InStream(Streams.Subject(about.Study!, about.Subject!));
        string[] sessions = [.. own.All<SessionAdmitted>().Select(admitted => Streams.Session(admitted.Session))];
        var ofSessions = sessions.Length == 0 ? [] : await Events(e => e.Stream.IsOneOf(sessions) && e.Type != Cue, e => sessions.Contains(e.Stream));
        return SubjectRow.Of(own) is { } row ? [row, .. VisitRow.AllIn([.. own, .. ofSessions])] : [];
    }

    public async Task<List<IRow>> OfRecording(About about)
    {
        var recording = about.Recording!;
        string[] streams = [.. Streams.Around(about).Except([Streams.Study(about.Study!)])];
        var events = await Events(
            e => (e.Recording == recording || e.Stream.IsOneOf(streams)) && e.Type != Cue, e => e.About.Recording == recording || streams.Contains(e.Stream));
        var analyses = AnalysisRow.AllIn(events).ToList();
        return RecordingRow.Of(events) is { } row ? [row.Beside(analyses), .. analyses] : [];
    }

    /// <summary>The rows of a subject, and of their recordings.</summary>
    /// <param name="session">Where it is given, only this session's recording is taken.</param>
    public async Task<List<IRow>> OfPerson(About about, string? session = null)
    {
        var rows = await OfSubject(about);
        foreach (var recording in (await RecordingsOf(about)).Where(recording => session is null || recording.Session == session))
            rows.AddRange(await OfRecording(recording));
        return rows;
    }

    public async Task<List<IRow>> OfPooling(string stream) => [.. (await InStream(stream)).Select(PoolingRow.Of)];

    private async Task<IEnumerable<About>> RecordingsOf(About about)
    {
        var (study, subject) = (Streams.Fold(about.Study!), Streams.Fold(about.Subject!));
        // Only the subject's index is of use, and the empty strings hide the others.
        var openings = await ledger.QueryAsync<LedgerEntry>(
            "where d.subject = ? and d.study || '' = ? and d.type || '' = ?", cancel, subject, study, EventTypes.Of<RecordingSealed>());
        return openings.Select(entry => entry.Event.About);
    }

    private Task<List<TrailEvent>> InStream(string stream) => Events(e => e.Stream == stream, e => e.Stream == stream);

    /// <summary>Each stream's events are in order.</summary>
    private async Task<List<TrailEvent>> Events(Expression<Func<LedgerEntry, bool>> stored, Func<TrailEvent, bool> isWanted)
    {
        var entries = await ledger.Query<LedgerEntry>().Where(stored).ToListAsync(cancel);
        var events = entries.Select(entry => entry.Event).Concat(arriving.Where(e => e.Type != Cue && isWanted(e)));
        return [.. events.DistinctBy(e => e.Id).OrderBy(e => e.Stream, StringComparer.Ordinal).ThenBy(e => e.Position)];
    }
}
