using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>Lists and poolings trust the rows, so an audit folds them again from the ledger.</summary>
internal sealed class RowCheck(IViews views, ReadModels models)
{
    public async Task<List<Flaw>> Flaws(About scope, CancellationToken cancel)
    {
        var study = Streams.Fold(scope.Study!);
        try
        {
            if (scope is { Recording: null, Session: null }) return await models.WhileWhole(study, _ => OfStudy(study, cancel), cancel);
            var flaws = await Compare(scope, "", folding => scope.Recording is null ? folding.OfSubject(scope) : folding.OfRecording(scope), cancel);
            // Rows that are known to be behind are made anew before they are pooled.
            return flaws.Count > 0 && await models.IsWhole(study, cancel) ? flaws : [];
        }
        catch (Exception unreadable) when (ReadModels.IsOfData(unreadable))
        {
            return [new(scope.Recording ?? scope.Study!, "The ledger's events cannot be folded into its read models.")];
        }
    }

    private static async Task<IRow?> Stored(IQuerySession session, IRow row, CancellationToken cancel) => row switch
    {
        StudyRow => await session.LoadAsync<StudyRow>(row.Id, cancel),
        SubjectRow => await session.LoadAsync<SubjectRow>(row.Id, cancel),
        VisitRow => await session.LoadAsync<VisitRow>(row.Id, cancel),
        RecordingRow => await session.LoadAsync<RecordingRow>(row.Id, cancel),
        AnalysisRow => await session.LoadAsync<AnalysisRow>(row.Id, cancel),
        _ => await session.LoadAsync<PoolingRow>(row.Id, cancel),
    };

    private async Task<List<Flaw>> OfStudy(string study, CancellationToken cancel)
    {
        var flaws = await Compare(new(study), Streams.Study(study), folding => folding.OfStudy(study), cancel);
        foreach (var subject in await models.SubjectsOf(study, cancel))
            flaws.AddRange(await Compare(subject, "", folding => folding.OfPerson(subject), cancel));
        foreach (var stream in await models.PoolingStreams(study, cancel))
            flaws.AddRange(await Compare(new(study), stream, folding => folding.OfPooling(stream), cancel));
        return flaws;
    }

    private async Task<List<Flaw>> Compare(About about, string stream, Func<Folding, Task<List<IRow>>> fold, CancellationToken cancel)
    {
        await using var session = views.LightweightSession();
        await session.BeginTransactionAsync(cancel);
        await session.ExecuteAsync(Turn.Sharing(Folding.LockOf(about, stream)), cancel);
        var flaws = new List<Flaw>();
        foreach (var due in await fold(new(session, [], cancel)))
        {
            var stored = await Stored(session, due, cancel);
            if (stored is null || !JsonElement.DeepEquals(Json.ToElement(stored), Json.ToElement(due)))
                flaws.Add(new($"row {due.Id}", "It does not follow from the ledger, so lists and poolings may be wrong; `lims rebuild` mends it."));
        }

        return flaws;
    }
}
