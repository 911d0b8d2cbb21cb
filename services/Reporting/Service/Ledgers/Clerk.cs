using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Audit;
using Marten;

namespace Lims.Reporting.Service.Ledgers;

/// <summary>Enters every event in the ledger, and seals each analysis that this completes.</summary>
internal sealed class Clerk(Ledger ledger, EventLog log) : IHearsEvents
{
    private static readonly string Sealed = EventTypes.NameOf(typeof(AnalysisSealed));

    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        await ledger.Add(events, cancel);
        if (events[0].Service == Services.Reporting) return;
        foreach (var about in events.Select(e => e.About with { Analysis = null }).Distinct())
        {
            foreach (var end in await UnsealedEnds(about, cancel)) await Seal(end, cancel);
        }
    }

    // Any late event can be the last piece, even one of the study's own stream.
    private async Task<IEnumerable<TrailEvent>> UnsealedEnds(About about, CancellationToken cancel)
    {
        string[] types = [Sealed, .. Closing.EndTypes];
        var study = Streams.Fold(about.Study ?? "");
        var found = about switch
        {
            { Recording: { } recording } => await ledger.Where(e => e.Recording == recording && e.Type.IsOneOf(types), cancel),
            { Session: { } session } => await ledger.Where(e => e.Session == session && e.Type.IsOneOf(types), cancel),
            _ => await ledger.Where(e => e.Study == study && e.Type.IsOneOf(types), cancel),
        };
        return found.GroupBy(e => e.About.Analysis).Where(analysis => analysis.All(e => e.Type != Sealed)).Select(analysis => analysis.First());
    }

    private async Task Seal(TrailEvent end, CancellationToken cancel)
    {
        var analysis = end.About.Analysis!;
        if (Closing.Heads(end, await ledger.Around(end.About, cancel)) is not { } heads) return;
        var origin = new Origin(Services.ActorOf(Services.Reporting), end.About, end.Link);
        var stream = await log.Append(Streams.Analysis(Services.Reporting, analysis), origin, history => history.Count > 0 ? [] : [new AnalysisSealed(heads)], cancel);
        await ledger.Add(stream, cancel);
    }
}
