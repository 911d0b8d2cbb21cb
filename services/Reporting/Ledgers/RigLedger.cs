using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Core.Equipment;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Ledgers;

/// <summary>The rigs' records, from the ledger, since a rig's computer is often off.</summary>
internal sealed class RigLedger(Ledger ledger, ReadModels models, Sql sql, TimeProvider clock)
{
    public async Task<List<RigRecord>> All(CancellationToken cancel)
    {
        var described = EventTypes.Of<RigDescribed>();
        var streams = (await ledger.Where(e => e.Type == described, cancel)).Select(e => e.Stream).Distinct();
        var rigs = new List<RigRecord>();
        foreach (var stream in streams) rigs.Add(RigRecord.Of(await ledger.InStream(stream, cancel), clock.GetUtcNow()));
        return [.. rigs.OrderBy(rig => rig.Name, StringComparer.Ordinal)];
    }

    /// <param name="name">May be empty where there is one rig.</param>
    public async Task<RigRecord> Named(string name, CancellationToken cancel)
    {
        var all = await All(cancel);
        if (name == "" && all is [var only]) return only;
        return all.Find(rig => Streams.Fold(rig.Name) == Streams.Fold(name))
            ?? throw new NotOnRecordException($"There is no rig {Words.Quote(name)}; on record are {Words.List(all.Select(rig => rig.Name))}.");
    }

    /// <summary>Newest first, and how many more lie in closed studies.</summary>
    /// <param name="of">A calibration's number, or a device's name.</param>
    public async Task<(List<SessionUse> Open, int Closed)> Uses(RigRecord rig, string of, ClosedStudies closed, CancellationToken cancel)
    {
        var usedIt = rig.UsersOf(of);
        await using var filled = await models.Open(cancel);
        var all = sql.Documents<SessionUse>($"select jsonb_array_elements(data -> 'sessions') from {sql.Table<VisitRow>()}", [], cancel);
        var uses = await all.Where(usedIt).OrderByDescending(use => use.Time, StringComparer.Ordinal).ToListAsync(cancel);
        return (uses.FindAll(use => !closed.Has(use.Study)), uses.Count(use => closed.Has(use.Study)));
    }
}
