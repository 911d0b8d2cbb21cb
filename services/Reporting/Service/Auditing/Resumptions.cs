using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using Lims.Reporting.Ledgers;
using Marten;

namespace Lims.Reporting.Service.Auditing;

/// <summary>A service drops the work of a cancelled analysis. Only the ledger has every service's events, so Reporting sends that work out again.</summary>
internal sealed class Resumptions(Ledger ledger, Publisher publisher) : IHearsEvents
{
    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        string[] handovers =
            [EventTypes.Of<AnalysisRequested>(), EventTypes.Of<EpochsPrepared>(), EventTypes.Of<RecurrenceComputed>(), EventTypes.Of<ErpAveraged>()];
        foreach (var analysis in events.Where(e => e.Is<AnalysisResumed>()).Select(e => e.About.Analysis))
        {
            foreach (var handover in await ledger.Where(e => e.Analysis == analysis && e.Type.IsOneOf(handovers), cancel))
                await publisher.Publish([handover], cancel);
        }
    }
}
