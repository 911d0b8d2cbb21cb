using System.Text;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>What a list is narrowed to. An empty field matches all.</summary>
/// <param name="Words">Part of a study's name, a pseudonym or a recording's id.</param>
internal sealed record Search(ClosedStudies Closed, string Study = "", string Subject = "", string Words = "")
{
    /// <summary>Of recordings.</summary>
    public string[] Stages { get; init; } = [];
}

/// <param name="Next">The token that asks for the following page; empty after the last.</param>
internal sealed record Page<T>(IReadOnlyList<T> Rows, string Next);

/// <summary>Studies, subjects and recordings, from the read models.</summary>
internal sealed class Lists(ReadModels models)
{
    public const int MostInPage = 1000;

    public async Task<StudyRow> Study(string name, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        return await session.LoadAsync<StudyRow>(Folded(name), cancel) ?? throw new NotOnRecordException($"There is no study {Words.Quote(name)}.");
    }

    /// <summary>By name.</summary>
    /// <param name="size">0 for all.</param>
    public async Task<Page<StudyRow>> Studies(ClosedStudies closed, int size, string after, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        var rows = await session.QueryAsync<StudyRow>(
            """where d.study <> all(?) and d.name > ? collate "C" order by d.name collate "C" limit ?""",
            cancel, closed.Folded, KeyIn(after, parts: 1)[0], Limit(size));
        return Paged(rows, size, row => [row.Name]);
    }

    /// <summary>A study's rows, oldest first. A token names the last row given, so one that is added meanwhile shifts no page.</summary>
    /// <param name="size">0 for all.</param>
    public async Task<Page<T>> InStudy<T>(StudyRow study, int size, string after, CancellationToken cancel) where T : IRow
    {
        var key = KeyIn(after, parts: 2);
        await using var session = await models.Open(cancel);
        var rows = await session.QueryAsync<T>(
            "where d.study = ? and (d.since, d.id) > (?, ?) order by d.since, d.id limit ?", cancel, study.Id, key[0], key[1], Limit(size));
        return Paged(rows, size, row => [row.Since, row.Id]);
    }

    public async Task<int> Count<T>(StudyRow study, CancellationToken cancel) where T : IRow
    {
        await using var session = await models.Open(cancel);
        return await session.Query<T>().CountAsync(row => row.Study == study.Id, cancel);
    }

    /// <summary>Of every subject, pooled or not, withdrawn or not.</summary>
    public async Task<List<AdverseEventSummary>> AdverseEvents(StudyRow study, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        return await AdverseEvents(session, study, cancel);
    }

    public static async Task<List<AdverseEventSummary>> AdverseEvents(IQuerySession session, StudyRow study, CancellationToken cancel) =>
        SubjectRow.AdverseEventsOf(await session.Query<SubjectRow>().Where(row => row.Study == study.Id && row.WasHarmed).ToListAsync(cancel));

    public async Task<IReadOnlyList<T>> Newest<T>(Search search, long skip, int take, CancellationToken cancel) where T : IRow
    {
        var subject = typeof(T) == typeof(StudyRow) ? "''" : "d.subject";
        var recording = typeof(T) == typeof(RecordingRow) ? "upper(d.id)" : "''";
        var isInStage = typeof(T) == typeof(RecordingRow) && search.Stages.Length > 0 ? "d.stage = any(?)" : "cardinality(?) >= 0";
        await using var session = await models.Open(cancel);
        return await session.QueryAsync<T>(
            $"""
            where ? in ('', d.study) and ? in ('', {subject}) and strpos(concat_ws(' ', d.study, {subject}, {recording}), ?) > 0 and {isInStage}
                and d.study <> all(?)
            order by d.since desc, d.id offset ? limit ?
            """,
            cancel, Folded(search.Study), Folded(search.Subject), Folded(search.Words), search.Stages, search.Closed.Folded, skip, take);
    }

    /// <summary>The newest visits with a note, an interview's remark or a reason for stopping that holds the words.</summary>
    public async Task<IReadOnlyList<VisitRow>> Noted(ClosedStudies closed, string words, int take, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        return await session.QueryAsync<VisitRow>(
            "where d.has_remarks and strpos(d.data ->> 'words', ?) > 0 and d.study <> all(?) order by d.since desc limit ?",
            cancel, Folded(words), closed.Folded, take);
    }

    private static string Folded(string text) => Streams.Fold(text.Replace("\0", ""));

    private static int Limit(int size) => size switch
    {
        0 => int.MaxValue,
        < 0 or > MostInPage => throw new RefusedException($"A page holds between 1 and {MostInPage:N0} rows."),
        _ => size + 1,
    };

    private static Page<T> Paged<T>(IReadOnlyList<T> rows, int size, Func<T, string[]> keyOf) => size == 0 || rows.Count <= size
        ? new(rows, "")
        : new([.. rows.Take(size)], Convert.ToHexStringLower(Encoding.UTF8.GetBytes(string.Join('\n', keyOf(rows[size - 1])))));

    private static string[] KeyIn(string token, int parts)
    {
        if (token == "") return [.. Enumerable.Repeat("", parts)];
        var key = token.Length % 2 == 0 && token.All(char.IsAsciiHexDigit) ? Encoding.UTF8.GetString(Convert.FromHexString(token)) : "\0";
        return !key.Contains('\0') && key.Split('\n') is var found && found.Length == parts
            ? found
            : throw new RefusedException($"{Words.Quote(token)} is no page token of this list.");
    }
}
