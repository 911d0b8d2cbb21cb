using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>Lists and reports trust the rows, so an audit folds them again from the ledger.</summary>
internal sealed class RowCheck(IViews views, ReadModels models, StudyRows rows)
{
    public async Task<List<Flaw>> Flaws(About scope, CancellationToken cancel)
    {
        var study = Streams.Fold(scope.Study!);
        try
        {
            if (scope is { Recording: null, Session: null }) return await models.WhileWhole(study, _ => OfStudy(study, cancel), cancel);
            var own = new Portion("", Folding.LockOf(scope, ""), folding => scope.Recording is null ? folding.OfSubject(scope) : folding.OfRecording(scope));
            // Rows that are known to be behind are made anew before they are reported, and a filling may just have ended.
            var isDoubted = (await Compare(own, cancel)).Exists(row => !row.Agrees) && await models.IsWhole(study, cancel);
            return isDoubted ? [.. (await Compare(own, cancel)).Where(row => !row.Agrees).Select(row => FlawIn(row.Key))] : [];
        }
        catch (Exception unreadable) when (Folding.IsOfData(unreadable))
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

    private static Flaw FlawIn(RowKey row) =>
        new($"row {row.Id}", "It does not follow from the ledger, so lists and reports may be wrong; `lims rebuild` mends it.");

    private async Task<List<Flaw>> OfStudy(string study, CancellationToken cancel)
    {
        // These are read first, so that each is of events that the portions hold.
        var unexplained = await rows.Stored(study, cancel);
        var wrong = await rows.Mislabelled(study, cancel);
        foreach (var portion in await rows.Portions(study, cancel))
        {
            foreach (var (key, agrees) in await Compare(portion, cancel))
            {
                unexplained.Remove(key);
                if (!agrees) wrong.Add(key);
            }
        }

        return [.. wrong.Union(unexplained).Select(FlawIn)];
    }

    private async Task<List<(RowKey Key, bool Agrees)>> Compare(Portion portion, CancellationToken cancel)
    {
        await using var session = views.LightweightSession();
        await session.BeginTransactionAsync(cancel);
        await session.ExecuteAsync(Turn.Sharing(portion.Lock), cancel);
        var compared = new List<(RowKey, bool)>();
        foreach (var due in await portion.Fold(new(session, [], cancel)))
        {
            var stored = await Stored(session, due, cancel);
            compared.Add((RowKey.Of(due), stored is not null && JsonElement.DeepEquals(Json.ToElement(stored), Json.ToElement(due))));
        }

        return compared;
    }
}
