using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Ledgers;

/// <summary>Events that are folded together, under one lock.</summary>
/// <param name="Least">What can still be made of them where a recording's events cannot be read.</param>
internal sealed record Portion(string Name, string Lock, Func<Folding, Task<List<IRow>>> Fold, Func<Folding, Task<List<IRow>>>? Least = null);

internal readonly record struct RowKey(Type Type, string Id)
{
    public static RowKey Of(IRow row) => new(row.GetType(), row.Id);
}

/// <summary>What a study's rows are made from, and which of them are stored.</summary>
internal sealed class StudyRows(IViews views, Sql sql)
{
    /// <summary>The columns that queries trust in place of a row's own fields, beside its study and its time.</summary>
    private static readonly Dictionary<Type, string> ColumnsAgree = new()
    {
        [typeof(StudyRow)] = "name = data ->> 'name'",
        [typeof(SubjectRow)] = "subject = data ->> 'subject' and was_harmed = (data -> 'harms' <> '[]')",
        [typeof(VisitRow)] = "subject = data ->> 'subject' and has_remarks = (data -> 'remarks' <> '[]') and is_open = (data -> 'isOpen' = 'true')",
        [typeof(RecordingRow)] = "subject = data ->> 'subject' and stage = data ->> 'stage'",
        [typeof(AnalysisRow)] = "recording = data ->> 'recording'",
        [typeof(PoolingRow)] = "true",
    };

    public async Task<List<Portion>> Portions(string study, CancellationToken cancel)
    {
        string[] openings = [EventTypes.Of<SubjectRegistered>(), EventTypes.Of<RecordingSealed>()];
        string[] pooling = [EventTypes.Of<StudyAnalysisRequested>(), EventTypes.Of<LargeStudyAnalysisRequested>(), EventTypes.Of<StudyAnalyzed>()];
        var people = (await Distinct("subject", openings)).Select(subject => new About(study, subject));
        return
        [
            OfStream(Streams.Study(study), folding => folding.OfStudy(study)),
            .. people.Select(OfPerson),
            .. (await Distinct("stream", pooling)).Select(stream => OfStream(stream, folding => folding.OfPooling(stream))),
        ];

        ValueTask<List<string>> Distinct(string column, string[] types)
        {
            var query = $"select distinct {column} from {sql.Table<LedgerEntry>()} where study = $1 and type = any($2) and {column} > ''";
            return sql.Column<string>(query, [study, types], cancel).ToListAsync(cancel);
        }
    }

    public Task<HashSet<RowKey>> Stored(string study, CancellationToken cancel) => Where(_ => "study = $1", study, cancel);

    /// <summary>Rows whose columns contradict their fields, which would hide them from a query.</summary>
    public Task<HashSet<RowKey>> Mislabelled(string study, CancellationToken cancel) => Where(
        type => $"$1 in (study, data ->> 'study') and (study = data ->> 'study' and since = data ->> 'since' and {ColumnsAgree[type]}) is not true",
        study, cancel);

    public Task Delete(RowKey row, CancellationToken cancel) => sql.Run($"delete from {TableOf(row.Type)} where id = $1", [row.Id], cancel);

    private static Portion OfStream(string stream, Func<Folding, Task<List<IRow>>> fold) => new(stream, Folding.LockOf(new(), stream), fold);

    private static Portion OfPerson(About about) =>
        new($"subject {about.Subject}", Folding.LockOf(about, ""), folding => folding.OfPerson(about), folding => folding.OfSubject(about));

    private string TableOf(Type type) => views.Options.FindOrResolveDocumentType(type).TableName.QualifiedName;

    private async Task<HashSet<RowKey>> Where(Func<Type, string> condition, string study, CancellationToken cancel)
    {
        var keys = new HashSet<RowKey>();
        foreach (var type in ColumnsAgree.Keys)
        {
            await foreach (var id in sql.Column<string>($"select id from {TableOf(type)} where {condition(type)}", [study], cancel)) keys.Add(new(type, id));
        }

        return keys;
    }
}
