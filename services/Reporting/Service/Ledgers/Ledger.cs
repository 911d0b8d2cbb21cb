using System.Linq.Expressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Marten;

namespace Lims.Reporting.Service.Ledgers;

/// <summary>The events of all services in one place.</summary>
internal sealed class Ledger(IViews views)
{
    private static readonly string Requested = EventTypes.NameOf(typeof(AnalysisRequested));
    private static readonly string Failed = EventTypes.NameOf(typeof(AnalysisFailed));

    public async Task Add(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        await using var session = views.LightweightSession();
        var known = (await session.LoadManyAsync<LedgerEntry>(cancel, events.Select(e => e.Id))).ToDictionary(entry => entry.Id, entry => entry.Event.Hash);
        if (events.FirstOrDefault(e => known.GetValueOrDefault(e.Id, e.Hash) != e.Hash) is { } other)
            throw new InvalidDataException($"The ledger already holds a different event {other.Id}.");
        session.Store(events.Where(e => !known.ContainsKey(e.Id)).Select(LedgerEntry.Of));
        await session.SaveChangesAsync(cancel);
    }

    public async Task<List<TrailEvent>> Where(Expression<Func<LedgerEntry, bool>> condition, CancellationToken cancel, int most = int.MaxValue)
    {
        await using var session = views.QuerySession();
        return [.. (await session.Query<LedgerEntry>().Where(condition).Take(most).ToListAsync(cancel)).Select(entry => entry.Event)];
    }

    public async Task<IReadOnlyList<string>> Holds(string[] ids, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        return await session.Query<LedgerEntry>().Where(e => e.Id.IsOneOf(ids)).Select(e => e.Id).ToListAsync(cancel);
    }

    /// <summary>A number that grows whenever the state of an analysis, or of a recording's or session's analyses, may have changed.</summary>
    public async Task<int> CountMilestones(string id, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        var types = Progress.Milestones;
        return await session.Query<LedgerEntry>().CountAsync(e => (e.Analysis == id || e.Recording == id || e.Session == id) && e.Type.IsOneOf(types), cancel);
    }

    /// <summary>Events of a type that open their streams, newest first. An empty study, subject or search matches all.</summary>
    public async Task<List<TrailEvent>> Openings(string type, About about, string search, long skip, int take, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        var entries = await session.QueryAsync<LedgerEntry>(
            """
            where d.type = ? and d.id like '%/1' and ? in ('', d.study) and ? in ('', d.subject)
              and strpos(concat_ws(' ', d.study, d.subject, d.recording), ?) > 0
            order by d.happened desc, d.id offset ? limit ?
            """,
            cancel, type, Streams.Fold(about.Study ?? ""), Streams.Fold(about.Subject ?? ""), Streams.Fold(search.Replace("\0", "")), skip, take);
        return [.. entries.Select(entry => entry.Event)];
    }

    /// <summary>The ends of analyses that have no seal yet, among those of a recording, a session, or else a study.</summary>
    public async Task<IEnumerable<TrailEvent>> Unsealed(About about, CancellationToken cancel)
    {
        var (column, value) = about switch
        {
            { Recording: { } recording } => ("recording", recording),
            { Session: { } id } => ("session", id),
            _ => ("study", Streams.Fold(about.Study ?? "")),
        };
        await using var session = views.QuerySession();
        var table = views.Options.Schema.For<LedgerEntry>();
        var ends = await session.QueryAsync<LedgerEntry>(
            $"where d.{column} = ? and d.type = any(?) and not exists (select from {table} seal where seal.analysis = d.analysis and seal.type = ?)",
            cancel, value, Closing.EndTypes.ToArray(), EventTypes.NameOf(typeof(AnalysisSealed)));
        return ends.Select(entry => entry.Event);
    }

    /// <summary>Takes turns with a rebuild, for work that must not see half a ledger, and for the rebuild itself.</summary>
    public async Task<T> WhileWhole<T>(Func<Task<T>> work, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, "ledger", cancel);
        return await work();
    }

    /// <summary>Empties the read models, and makes them anew where they are gone.</summary>
    public async Task Drop(CancellationToken cancel)
    {
        await views.Storage.ApplyAllConfiguredChangesToDatabaseAsync();
        await views.Advanced.Clean.DeleteAllDocumentsAsync(cancel);
    }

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

    /// <summary>All events about an analysis, a recording, a session or a study.</summary>
    public async Task<IReadOnlyList<TrailEvent>> About(string id, CancellationToken cancel)
    {
        if (await Where(e => e.Analysis == id && e.Type == Requested, cancel) is [_, ..]) return (await Analysis(id, cancel)).All;
        if (await Where(e => e.Recording == id || e.Session == id, cancel) is [var first, ..] ofRecording)
        {
            var streams = Surroundings(first.About);
            return [.. ofRecording, .. await Where(e => e.Stream.IsOneOf(streams), cancel)];
        }
        return await OfStudy(id, cancel, "analysis, recording, session or study");
    }

    public async Task<List<TrailEvent>> OfStudy(string name, CancellationToken cancel, string sought = "study")
    {
        var study = Streams.Fold(name);
        return await Where(e => e.Study == study, cancel) is [_, ..] events
            ? events
            : throw new NotOnRecordException($"There is no {sought} {Words.Quote(name)}.");
    }

    private static string[] Surroundings(About about) =>
        [Streams.Study(about.Study!), Streams.Subject(about.Study!, about.Subject!), Streams.Recording(about.Recording ?? ""),
            Streams.Session(about.Session ?? "")];
}
