using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core;

/// <summary>Preprocessing's part of an analysis.</summary>
public static class Preparation
{
    public static IEnumerable<IEvent> Run(AnalysisRequested request, IBlobs blobs)
    {
        var protocol = EvokedProtocol.Of(request.Plan.Protocol);
        var channels = LeadNames.Find(request.Signals.Channels, protocol.Leads);
        foreach (var (lead, channel) in protocol.Leads.Zip(channels.Select(c => c.Info)))
        {
            yield return new LeadMatched(lead, channel.Name, channel.RateHz);
            if (LeadNames.UnusualReference(channel.Name) is { } reference && LeadNames.UnusualReference(lead) is null)
                yield return new WarningRaised(new("reference", $"Lead {lead} is channel {Words.Quote(channel.Name)}, which seems measured against {reference}."));
        }
        foreach (var decision in EpochPreparation.Run(protocol, request, channels, blobs)) yield return decision;
    }
}
