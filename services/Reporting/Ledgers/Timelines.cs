using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>Finds a moment of a trail by an event's number.</summary>
internal sealed class Timelines(Ledger ledger, ReadModels models, Sql sql)
{
    public const int Shown = 25;
    private const int MostStoredBytesShown = 64 << 10;

    /// <param name="log">In causal order.</param>
    /// <param name="number">Null for now.</param>
    public static TrailMoment In(IReadOnlyList<TrailEvent> log, int? number)
    {
        var at = Math.Clamp(number ?? log.Count, 1, log.Count);
        var known = Moments.At(log, $"{at}");
        var last = log.Index().Take(at).TakeLast(Shown).Select(row => LoggedEvent.Of(row.Index + 1, row.Item));
        var analyses = known.Analyses.TakeLast(Shown).Select(AnalysisThen.Of);
        return new(
            log.Count, known.Study?.Subjects.Count ?? 0, known.Study?.Recordings.Count ?? 0, [.. last], [.. known.Sessions.TakeLast(Shown)], [.. analyses]);
    }

    /// <summary>A study's events are numbered by their times, which is the causal order wherever the services' clocks agree.</summary>
    public async Task<TrailMoment> InStudy(string name, int? number, CancellationToken cancel)
    {
        var study = Streams.Fold(name);
        await using var session = await models.Open(cancel);
        var seconds = await SecondsUpTo(study, Math.Max(1, number ?? int.MaxValue), cancel);
        var places = seconds.Count == 0 ? [] : await Places(study, seconds, cancel);
        if (places.Count == 0) throw Ledger.NothingNamed(name);

        var now = places[^1];
        var subjects = await session.Query<SubjectRow>().CountAsync(row => row.Study == study && row.Since.CompareTo(now.Time) <= 0, cancel);
        var recordings = await session.Query<RecordingRow>().CountAsync(row => row.Study == study && row.Since.CompareTo(now.Time) <= 0, cancel);
        var log = await Log(session, places, cancel);
        return new(seconds[0].Total, subjects, recordings, log, await Sessions(session, study, now, cancel), await Analyses(session, study, now, cancel));
    }

    /// <summary>The seconds that hold the events to show.</summary>
    private ValueTask<List<Second>> SecondsUpTo(string study, int number, CancellationToken cancel) => sql.Rows(
        $"""
        with seconds as (
            select data ->> 'second' collate "C" as second, sum((data ->> 'events')::int) as events from {sql.Table<Tally>()} where study = $1 group by 1),
        running as (select second, events, sum(events) over (order by second) - events as before, sum(events) over () as total from seconds)
        select second, before::int, total::int, least($2, total)::int from running
        where before < least($2, total) and before + events > least($2, total) - {Shown} order by second
        """,
        [study, number], row => new Second(row.GetString(0), row.GetInt32(1), row.GetInt32(2), row.GetInt32(3)), cancel).ToListAsync(cancel);

    private async Task<List<Place>> Places(string study, List<Second> seconds, CancellationToken cancel)
    {
        var (at, first) = (seconds[0].At, Math.Max(1, seconds[0].At - Shown + 1));
        // Only the index of times is of use, and the empty string hides the study's.
        var rows = sql.Rows(
            $"""
            select id, happened, pg_column_size(data) from {sql.Table<LedgerEntry>()} where happened between $2 and $3 and study || '' = $1
            order by {StudyLog.ByTime} offset $4 limit $5
            """,
            [study, $"{seconds[0].Time}.000000Z", $"{seconds[^1].Time}.999999Z", first - 1 - seconds[0].Before, at - first + 1],
            row => (Id: row.GetString(0), Time: row.GetString(1), Bytes: row.GetInt32(2)), cancel);
        return await rows.Select((row, i) => new Place(first + i, new(row.Id, ""), row.Time, row.Bytes > MostStoredBytesShown)).ToListAsync(cancel);
    }

    private async Task<List<LoggedEvent>> Log(IQuerySession session, List<Place> places, CancellationToken cancel)
    {
        var longIds = places.Where(place => place.IsLong).Select(place => place.Link.Id);
        var poolings = (await session.LoadManyAsync<PoolingRow>(cancel, longIds)).ToDictionary(row => row.Id);
        string[] ids = [.. places.Select(place => place.Link.Id).Except(poolings.Keys)];
        var events = (await ledger.Where(e => e.Id.IsOneOf(ids), cancel)).ToDictionary(e => e.Id);
        return places.ConvertAll(place => poolings.GetValueOrDefault(place.Link.Id) is { } pooling
            ? new(place.Number, place.Time, Streams.OwnerOf(pooling.Id), pooling.Actor, pooling.Sentence, null)
            : LoggedEvent.Of(place.Number, events[place.Link.Id]));
    }

    private async Task<List<SessionState>> Sessions(IQuerySession session, string study, Place now, CancellationToken cancel)
    {
        var visits = await Latest<VisitRow>(session, "d.data ->> 'session' is not null", study, now, cancel);
        string[] streams = [.. visits.Select(visit => Streams.Session(visit.Session!))];
        var cue = EventTypes.Of<CueCommanded>();
        var events = (await ledger.Where(e => e.Stream.IsOneOf(streams) && e.Type != cue, cancel)).Where(now.Knows).ToLookup(e => e.Stream);
        var lastOfEach = streams.Select(stream => events[stream].MaxBy(e => e.Position)).OfType<TrailEvent>();
        return [.. lastOfEach.Select(last => new SessionState(last.About.Session!, last.Sentence()))];
    }

    private async Task<List<AnalysisThen>> Analyses(IQuerySession session, string study, Place now, CancellationToken cancel)
    {
        var states = new List<AnalysisThen>();
        foreach (var row in await Latest<AnalysisRow>(session, "true", study, now, cancel))
        {
            if (string.CompareOrdinal(row.Until, now.Time) < 0)
            {
                states.Add(new(row.Id, row.SubjectName, row.Standing, row.Summary));
                continue;
            }

            var about = new About(study, row.SubjectName, row.Recording, row.Id, row.Session);
            var known = (await ledger.Around(about, cancel)).FindAll(now.Knows);
            if (known.Exists(e => e.Is<AnalysisRequested>() && e.About.Analysis == row.Id))
                states.Add(AnalysisThen.Of(AnalysisResult.From(new(row.Id, known))));
        }

        return states;
    }

    private static async Task<IEnumerable<T>> Latest<T>(IQuerySession session, string condition, string study, Place now, CancellationToken cancel)
        where T : IRow
    {
        var query = $"where d.study = ? and d.since <= ? and {condition} order by d.since desc limit {Shown}";
        return (await session.QueryAsync<T>(query, cancel, study, now.Time)).Reverse();
    }

    /// <param name="Before">How many events came before this second.</param>
    /// <param name="At">The number of the last event to show.</param>
    private sealed record Second(string Time, int Before, int Total, int At);

    private sealed record Place(int Number, EventLink Link, string Time, bool IsLong)
    {
        public bool Knows(TrailEvent e) => (string.CompareOrdinal(e.Time, Time), string.CompareOrdinal(e.Stream, Link.Stream)) switch
        {
            (0, 0) => e.Position <= Link.Position,
            (0, var byStream) => byStream < 0,
            var (byTime, _) => byTime < 0,
        };
    }
}
