using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>The newest few, and how many there are in all.</summary>
internal sealed record Few<T>(IReadOnlyList<T> Newest, int Count);

/// <summary>How far a study has come. Whoever has withdrawn counts only as enrolled.</summary>
/// <param name="Complete">The people who have as many results as the plan takes of each, or without a plan one.</param>
/// <param name="Planned">Null without a plan.</param>
/// <param name="Standing">Of its current results; null where it has none.</param>
public sealed record StudyProgress(string Name, string? Title, int Enrolled, int Recorded, int Complete, int? Planned, string? Standing);

/// <summary>What waits for people, over all studies. Phantom runs wait for nobody.</summary>
internal sealed class Worklist(ReadModels models, Ledger ledger, Sql sql)
{
    private static readonly string Phantoms = Streams.Fold(PhantomRunKept.Study);

    /// <param name="since">A time as events give it, or the start of one.</param>
    public async Task<Few<RecordingRow>> Recordings(ClosedStudies closed, string[] stages, string since, int take, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        string[] passed = [Phantoms, .. closed.Folded];
        var rows = session.Query<RecordingRow>().Where(row => row.Stage.IsOneOf(stages) && !row.Study.IsOneOf(passed) && row.Since.CompareTo(since) >= 0);
        return new(await rows.OrderByDescending(row => row.Since).Take(take).ToListAsync(cancel), await rows.CountAsync(cancel));
    }

    public async Task<Few<VisitRow>> OpenVisits(ClosedStudies closed, string since, int take, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        var rows = session.Query<VisitRow>().Where(row => row.IsOpen && !row.Study.IsOneOf(closed.Folded) && row.Since.CompareTo(since) >= 0);
        return new(await rows.OrderByDescending(row => row.Since).Take(take).ToListAsync(cancel), await rows.CountAsync(cancel));
    }

    /// <summary>Those that hold a subject come first, and then those whose outcome is still open.</summary>
    public async Task<List<(string Study, AdverseEventSummary Event)>> AdverseEvents(ClosedStudies closed, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        var open = from subject in await session.Query<SubjectRow>().Where(row => row.WasHarmed).ToListAsync(cancel)
                   where !closed.Has(subject.Study)
                   from harm in subject.Harms
                   where harm.Event.AwaitsReview || harm.Event.Outcome < AdverseOutcome.Recovered
                   orderby harm.Event.AwaitsReview descending, harm.Time descending
                   select (subject.StudyName, harm.Event);
        return [.. open];
    }

    /// <summary>The standing of each study's current results, by its folded name; "outdated" where it has surely changed since.</summary>
    public async Task<Dictionary<string, string>> Standings(CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        var type = EventTypes.Of<ResultsSigned>();
        var signed = (await ledger.Where(e => e.Type == type, cancel)).ToLookup(e => Streams.IdOf(e.Stream), e => e.As<ResultsSigned>().Meaning);
        var changed = await LastChanges(cancel);
        return PoolingRow.Finished(await session.Query<PoolingRow>().ToListAsync(cancel))
            .GroupBy(row => row.Study)
            .ToDictionary(rows => rows.Key, rows => Standing(PoolingRow.Current(rows)!));

        string Standing(PoolingRow results) => SignOff.Standing(signed[results.Pooling]) switch
        {
            not "retracted" when string.CompareOrdinal(changed.GetValueOrDefault(results.Study), results.Since) > 0 => "outdated",
            var standing => standing,
        };
    }

    public async Task<List<StudyProgress>> Progress(IReadOnlyList<StudyRow> studies, CancellationToken cancel)
    {
        var standings = await Standings(cancel);
        string[] ids = [.. studies.Select(study => study.Id)];
        var enrolled = await sql.Rows(
            $"select study, count(*)::int from {sql.Table<SubjectRow>()} where study = any($1) group by 1",
            [ids], row => KeyValuePair.Create(row.GetString(0), row.GetInt32(1)), cancel).ToDictionaryAsync(cancellationToken: cancel);
        var recorded = await sql.Rows(
            $"""
            select study, results, count(*)::int from (
                select study, (count(*) filter (where stage = any($2)))::int as results from {sql.Table<RecordingRow>()}
                where study = any($1) and stage <> 'erased' group by study, subject) people
            group by 1, 2
            """,
            [ids, RecordingRow.WithResult], row => (Study: row.GetString(0), Results: row.GetInt32(1), People: row.GetInt32(2)), cancel).ToListAsync(cancel);
        return [.. studies.Select(Of)];

        StudyProgress Of(StudyRow study)
        {
            var plan = study.Plans is [.., var latest] ? latest.Plan : null;
            int With(int results) => recorded.Where(group => group.Study == study.Id && group.Results >= results).Sum(group => group.People);
            var standing = standings.GetValueOrDefault(study.Id);
            return new(study.Name, study.Title, enrolled.GetValueOrDefault(study.Id), With(0), With(plan?.Visits ?? 1), plan?.People, standing);
        }
    }

    /// <summary>When each study last got an analysis, an amendment, a withdrawal or a doubt about its dose. Its report looks more closely.</summary>
    private ValueTask<Dictionary<string, string>> LastChanges(CancellationToken cancel) => sql.Rows(
        $"""
        select study, max(time) from (
            select study, since as time from {sql.Table<AnalysisRow>()}
            union all select study, happened from {sql.Table<LedgerEntry>()} where type = any($1)) changes
        group by 1
        """,
        [new[] { EventTypes.Of<StudyPlanned>(), EventTypes.Of<ConsentWithdrawn>(), EventTypes.Of<CalibrationDoubted>() }],
        row => KeyValuePair.Create(row.GetString(0), row.GetString(1)), cancel).ToDictionaryAsync(cancellationToken: cancel);
}
