using System.Linq.Expressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>The events of all services in one place.</summary>
internal sealed class Ledger(IViews views, Sql sql) : IFindsStudies
{
    private static readonly string Requested = EventTypes.NameOf(typeof(AnalysisRequested));
    private static readonly string Failed = EventTypes.NameOf(typeof(AnalysisFailed));

    public static NotOnRecordException NothingNamed(string id) => new($"There is no analysis, recording, session or study {Words.Quote(id)}.");

    public async Task<List<TrailEvent>> Where(Expression<Func<LedgerEntry, bool>> condition, CancellationToken cancel, int most = int.MaxValue)
    {
        await using var session = views.QuerySession();
        return [.. (await session.Query<LedgerEntry>().Where(condition).Take(most).ToListAsync(cancel)).Select(entry => entry.Event)];
    }

    /// <summary>In order, and without a session's many cues.</summary>
    public async Task<List<TrailEvent>> InStream(string stream, CancellationToken cancel)
    {
        var cue = EventTypes.Of<CueCommanded>();
        return [.. (await Where(e => e.Stream == stream && e.Type != cue, cancel)).OrderBy(e => e.Position)];
    }

    /// <summary>A study's own stream.</summary>
    public async Task<List<TrailEvent>> OfStudy(string study, CancellationToken cancel) =>
        await InStream(Streams.Study(study), cancel) is [_, ..] found ? found : throw new NotOnRecordException($"There is no study {Words.Quote(study)}.");

    /// <summary>A subject's own stream.</summary>
    public async Task<List<TrailEvent>> OfSubject(string study, string subject, CancellationToken cancel) =>
        await InStream(Streams.Subject(study, subject), cancel) is [_, ..] found
            ? found
            : throw new NotOnRecordException($"There is no subject {Words.Quote(subject)} in study {Words.Quote(study)}.");

    public async Task<IReadOnlyList<string>> Holds(string[] ids, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        return await session.Query<LedgerEntry>().Where(e => e.Id.IsOneOf(ids)).Select(e => e.Id).ToListAsync(cancel);
    }

    public async Task<string?> StudyOf(string id, CancellationToken cancel)
    {
        var pooling = Streams.StudyAnalysis(Services.Reporting, id);
        var found = await Where(e => e.Analysis == id || e.Recording == id || e.Session == id || e.Stream == pooling, cancel, most: 1);
        // An audit also finds its scope by the id of any stream that a checkpoint names.
        if (found is [] && Hashes.IsHex(id, 16)) found = await Where(e => e.Covers!.Contains(id), cancel, most: 1);
        return found.FirstOrDefault()?.About.Study;
    }

    /// <summary>A number that grows whenever the state of an analysis, or of a recording's or session's analyses, may have changed.</summary>
    public async Task<int> CountMilestones(string id, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        var types = Progress.Milestones;
        return await session.Query<LedgerEntry>().CountAsync(e => (e.Analysis == id || e.Recording == id || e.Session == id) && e.Type.IsOneOf(types), cancel);
    }

    /// <summary>The ends of analyses that have no seal yet, among those of a recording, a session, a subject, or else a study.</summary>
    public async Task<IEnumerable<TrailEvent>> Unsealed(About about, CancellationToken cancel)
    {
        var (column, value) = Narrowest(about);
        await using var session = views.QuerySession();
        var table = views.Options.Schema.For<LedgerEntry>();
        var ends = await session.QueryAsync<LedgerEntry>(
            $"where d.{column} = ? and d.type = any(?) and not exists (select from {table} seal where seal.analysis = d.analysis and seal.type = ?)",
            cancel, value, Closing.EndTypes.ToArray(), EventTypes.NameOf(typeof(AnalysisSealed)));
        return ends.Select(entry => entry.Event);
    }

    /// <summary>The streams of a recording, a session or a study; those of one recording stand together.</summary>
    public ValueTask<List<string>> StreamsOf(About scope, CancellationToken cancel)
    {
        var (column, value) = Narrowest(scope with { Subject = null });
        var query = $"select stream from {sql.Table<LedgerEntry>()} where {column} = $1 group by stream order by min(recording) nulls first, min(happened)";
        return sql.Column<string>(query, [value], cancel).ToListAsync(cancel);
    }

    public ValueTask<HashSet<string>> IdsIn(string stream, CancellationToken cancel) =>
        sql.Column<string>($"select id from {sql.Table<LedgerEntry>()} where stream = $1", [stream], cancel).ToHashSetAsync(cancellationToken: cancel);

    public async Task<TrailEvent> Request(string analysis, CancellationToken cancel) =>
        (await Where(e => e.Analysis == analysis && e.Type == Requested, cancel)).FirstOrDefault()
        ?? throw new NotOnRecordException($"There is no analysis {Words.Quote(analysis)}.");

    /// <summary>The analysis with this id, or a recording's first analysis that did not fail: a later one never replaces it unasked.</summary>
    public async Task<AnalysisHistory> Analysis(string id, CancellationToken cancel)
    {
        var known = await Where(e => (e.Analysis == id || e.Recording == id || e.Session == id) && (e.Type == Requested || e.Type == Failed), cancel);
        var request = Progress.First(known)
            ?? throw new NotOnRecordException($"There is no analysis or recording {Words.Quote(id)}.");
        return new(request.About.Analysis!, await Around(request.About, cancel));
    }

    /// <summary>An analysis's events, with those of its recording, session, subject and study, and the failures of the recording's other analyses.</summary>
    public Task<List<TrailEvent>> Around(About about, CancellationToken cancel)
    {
        var (analysis, recording, streams) = (about.Analysis!, about.Recording!, Surroundings(about));
        return Where(e => e.Analysis == analysis || e.Stream.IsOneOf(streams) || (e.Recording == recording && e.Type == Failed), cancel);
    }

    public async Task<PhantomRecord?> Phantoms(AnalysisHistory history, CancellationToken cancel)
    {
        var runs = PhantomRecord.RigOf(history) is { } rig ? await PhantomRuns(rig, cancel) : [];
        return PhantomRecord.Of(history, _ => runs);
    }

    public Task<List<TrailEvent>> PhantomRuns(string rig, CancellationToken cancel)
    {
        var (stream, kept) = (Streams.Rig(rig), EventTypes.Of<PhantomRunKept>());
        return Where(e => e.Stream == stream && e.Type == kept, cancel);
    }

    /// <summary>All events about an analysis, a recording or a session; null where the id is none of these.</summary>
    public async Task<IReadOnlyList<TrailEvent>?> About(string id, CancellationToken cancel)
    {
        if (await Where(e => e.Analysis == id && e.Type == Requested, cancel) is [_, ..]) return (await Analysis(id, cancel)).All;
        if (await Where(e => e.Recording == id || e.Session == id, cancel) is [var first, ..] ofRecording)
        {
            var streams = Surroundings(first.About);
            return [.. ofRecording, .. await Where(e => e.Stream.IsOneOf(streams), cancel)];
        }
        return null;
    }

    private static string[] Surroundings(About about) => [.. Streams.Around(about)];

    private static (string Column, string Value) Narrowest(About about) => about switch
    {
        { Recording: { } recording } => ("recording", recording),
        { Session: { } id } => ("session", id),
        { Subject: { } subject } => ("subject", Streams.Fold(subject)),
        _ => ("study", Streams.Fold(about.Study ?? "")),
    };
}
