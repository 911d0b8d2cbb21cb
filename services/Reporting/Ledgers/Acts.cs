using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>What people did in a study.</summary>
internal sealed class Acts(Ledger ledger, ReadModels models, Sql sql)
{
    private const string Actor = "data -> 'event' ->> 'actor'";

    /// <summary>Newest first.</summary>
    public async Task<List<Act>> InStudy(string study, long skip, int take, CancellationToken cancel)
    {
        await using var session = await models.Open(cancel);
        var ids = await sql.Column<string>(
            $"""
            select id from (select id, data from {sql.Table<LedgerEntry>()} where study = $1 and type = any($2)
                order by happened desc, split_part(id, '/', 2)::int desc offset 0) newest
            where not starts_with({Actor}, $3) offset $4 limit $5
            """,
            [Streams.Fold(study), Act.Types, Services.ActorOf(""), skip, take], cancel).ToListAsync(cancel);

        // A request for a study's results can be megabytes long, and its row has all that is needed.
        var poolings = await session.LoadManyAsync<PoolingRow>(cancel, ids);
        var acts = poolings.ToDictionary(row => row.Id, row => new Act(row.Since, row.Actor, row.Sentence, new(study)));
        string[] others = [.. ids.Except(acts.Keys)];
        foreach (var e in await ledger.Where(e => e.Id.IsOneOf(others), cancel)) acts[e.Id] = Act.Of(e);
        return ids.ConvertAll(id => acts[id]);
    }

    public ValueTask<List<(string Actor, string Type)>> OnRecordings(string study, CancellationToken cancel) => sql.Rows(
        $"select distinct {Actor}, type from {sql.Table<LedgerEntry>()} where study = $1 and type = any($2)",
        [Streams.Fold(study), Act.OnRecordings], row => (row.GetString(0), row.GetString(1)), cancel).ToListAsync(cancel);
}
