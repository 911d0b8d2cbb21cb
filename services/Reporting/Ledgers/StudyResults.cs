using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Reporting.Core.Pooling;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>A study's results on record, and their report.</summary>
internal sealed class StudyResults(Ledger ledger, ReadModels models, Lists lists, Sql sql, BlobStore blobs) : IDisposable
{
    private const int MostAnalysesUnqueued = 1000;

    private readonly SemaphoreSlim large = new(1);

    /// <summary>Results list every recording, so those of large studies take turns in this process's memory. A small study never waits.</summary>
    public async Task<T> InTurn<T>(StudyRow study, Func<Task<T>> work, CancellationToken cancel)
    {
        if (await lists.Count<AnalysisRow>(study, cancel) <= MostAnalysesUnqueued) return await work();
        await large.WaitAsync(cancel);
        try
        {
            return await work();
        }
        finally
        {
            large.Release();
        }
    }

    /// <summary>The study's row, even while the rows are being rebuilt.</summary>
    public async Task<StudyRow> Study(string name, CancellationToken cancel)
    {
        var id = Streams.Fold(name.Replace("\0", ""));
        return await models.WhileWhole(id, session => session.LoadAsync<StudyRow>(id, cancel), cancel)
            ?? throw new NotOnRecordException($"There is no study {Words.Quote(name)}.");
    }

    public async Task<StudyResult> Result(StudyRow study, string id, CancellationToken cancel)
    {
        var request = StudyRequests.In(await EventOf(Services.Reporting, id, cancel), blobs.Of);
        var found = (await EventOf(Services.Statistics, id, cancel)).As<StudyAnalyzed>();
        return StudyResult.From(id, study.Name, request, found);
    }

    /// <param name="id">Null for the latest results, but those from the latest analyses never replace the others unasked.</param>
    /// <returns>The page, in a temporary file, so that a slow reader holds no memory.</returns>
    public Task<Stream> ReportPage(string name, string? id, CancellationToken cancel) => WithReport<Stream>(name, id, Written, cancel);

    /// <summary>Takes what is wanted of a report, while it has its turn in memory.</summary>
    public async Task<T> WithReport<T>(string name, string? id, Func<StudyReport, T> take, CancellationToken cancel)
    {
        var study = await Study(name, cancel);
        return await InTurn(study, async () => take(await Report(study, id, cancel)), cancel);
    }

    /// <summary>In sentences, as seen from the results with this id.</summary>
    public async Task<List<string>> Retractions(StudyRow study, string id, CancellationToken cancel)
    {
        var type = EventTypes.Of<ResultsSigned>();
        var retracted = from signed in (await ledger.Where(e => e.Type == type && e.Study == study.Id, cancel)).WithEnvelopes<ResultsSigned>()
                        where signed.Data.Meaning == Meaning.Retracted
                        let e = signed.Envelope
                        orderby e.Time
                        let what = e.Stream == Streams.Results(id) ? "Retracted" : $"The study's other results {Streams.IdOf(e.Stream)} were retracted"
                        select $"{what} by {e.Actor} on {e.At:yyyy-MM-dd}: {signed.Data.Reason}";
        return [.. retracted];
    }

    /// <summary>The event that holds the results of an id; null where there are none.</summary>
    public async Task<TrailEvent?> Answer(string id, CancellationToken cancel) =>
        (await ledger.InStream(Streams.StudyAnalysis(Services.Statistics, id), cancel)).FirstOrDefault();

    public async Task<TrailEvent> EventOf(string service, string pooling, CancellationToken cancel)
    {
        var stream = Streams.StudyAnalysis(service, pooling);
        return (await ledger.Where(entry => entry.Stream == stream, cancel)).FirstOrDefault()
            ?? throw new NotOnRecordException($"There are no results {Words.Quote(pooling)} in the ledger.");
    }

    public void Dispose() => large.Dispose();

    private static FileStream Written(StudyReport report)
    {
        var page = ScratchFile.Create();
        report.Render().WriteTo(page);
        page.Position = 0;
        return page;
    }

    private async Task<StudyReport> Report(StudyRow study, string? id, CancellationToken cancel)
    {
        var (poolings, safety) = await models.WhileWhole(study.Id, Surroundings, cancel);
        var asked = (id is null ? PoolingRow.Current(poolings) : poolings.Find(one => one.Pooling == id)) ?? throw StudyResult.NoneYet(study.Name);
        var requested = await EventOf(Services.Reporting, asked.Pooling, cancel);
        var request = StudyRequests.In(requested, blobs.Of);
        var found = (await EventOf(Services.Statistics, asked.Pooling, cancel)).As<StudyAnalyzed>();
        var facts = await Facts(study, cancel);
        var isCurrent = StudyInputs.Give(facts, asked.Pooling, request);
        var phantoms = new List<PhantomRecord>();
        foreach (var (rig, protocol) in facts.RigsOf(request.Entries)) phantoms.Add(new(rig, protocol, await ledger.PhantomRuns(rig, cancel)));
        var stamps = Streams.Stamp(request.Conduct?.Plan?.Event.Id ?? "");
        return new(StudyResult.From(asked.Pooling, study.Name, request, found), request, asked, requested.Software, poolings.Count, isCurrent, safety)
        {
            PlanStamp = (await ledger.Where(entry => entry.Stream == stamps, cancel)).Latest<TimeStamped>(),
            Phantoms = phantoms,
            Retractions = await Retractions(study, asked.Pooling, cancel),
            Signatures = await ledger.InStream(Streams.Results(asked.Pooling), cancel),
        };

        async Task<(List<PoolingRow>, SafetyRecord)> Surroundings(IQuerySession session)
        {
            var pooled = await session.Query<PoolingRow>().Where(row => row.Study == study.Id).ToListAsync(cancel);
            var visits = await session.Query<VisitRow>().Where(row => row.Study == study.Id && row.HasRemarks).ToListAsync(cancel);
            return (PoolingRow.Finished(pooled), new(await Lists.AdverseEvents(session, study, cancel), study.LimitsSet, visits));
        }
    }

    // The id of a choice does not depend on the cascades, which are most of a row.
    private Task<StudyFacts> Facts(StudyRow study, CancellationToken cancel) => models.WhileWhole(
        study.Id,
        async _ =>
        {
            var analyses = await Rows<AnalysisRow>("jsonb_set(data, '{entry,cascades}', '[]')", study, cancel);
            var protocols = new Dictionary<string, FrozenProtocol>();
            foreach (var first in analyses.DistinctBy(analysis => analysis.ProtocolHash))
                protocols[first.ProtocolHash] = (await ledger.Request(first.Id, cancel)).As<AnalysisRequested>().Plan.Protocol;
            return new StudyFacts(study, await Rows<SubjectRow>("data", study, cancel), analyses, protocols, PooledAt: []);
        },
        cancel);

    /// <param name="part">What to read of each row, in SQL.</param>
    private ValueTask<List<T>> Rows<T>(string part, StudyRow study, CancellationToken cancel) =>
        sql.Documents<T>($"select {part} from {sql.Table<T>()} where study = $1", [study.Id], cancel).ToListAsync(cancel);
}
