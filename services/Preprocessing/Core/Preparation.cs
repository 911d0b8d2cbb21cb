using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Dc;
using Lims.Preprocessing.Core.Erp;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core;

/// <summary>Preprocessing's part of an analysis.</summary>
internal static class Preparation
{
    public static IEnumerable<IEvent> Run(AnalysisRequested request, IBlobs blobs)
    {
        var protocol = request.Plan.Protocol.Settings();
        var leads = LeadNames.Of(protocol, request.Signals.Channels);
        var channels = LeadNames.Find(request.Signals.Channels, leads);
        foreach (var (lead, channel) in leads.Zip(channels.Select(c => c.Info)))
        {
            yield return new LeadMatched(lead, channel.Name, channel.RateHz);
            if (LeadNames.UnusualReference(channel.Name) is { } reference && LeadNames.UnusualReference(lead) is null)
                yield return new WarningRaised(
                    new(WarningKind.Reference, $"Lead {lead} is channel {Words.Quote(channel.Name)}, which seems measured against {reference}."));
        }
        var bad = channels.Select(channel => channel.Info.Name).Intersect(request.Plan.BadChannels ?? []).ToList();
        if (bad.Count > 0 && protocol is not EvokedProtocol { Verdict: not null })
        {
            yield return new WarningRaised(new(WarningKind.BadLeadUsed, $"Marked as bad, and yet used: {Words.List(bad)}. "
                + "Only a protocol with a verdict section leaves leads out by itself; change this one's leads."));
        }
        var decisions = protocol switch
        {
            ErpProtocol erp => ErpAveraging.Run(erp, request, channels, blobs),
            DcProtocol dc => DcAnalysis.Run(dc, request.Signals, leads, channels, blobs),
            _ => EpochPreparation.Run((EvokedProtocol)protocol, request, channels, blobs),
        };
        foreach (var decision in decisions) yield return request.Plan.ForReview is true ? Held(decision) : decision;
    }

    public static void CheckRate(IEnumerable<StoredChannel> channels, double[] bandHz)
    {
        if (channels.FirstOrDefault(channel => channel.Info.RateHz <= 2 * bandHz[1])?.Info is { } slow)
            throw new RefusedException($"Channel {Words.Quote(slow.Name)} has {slow.RateHz:0.##} samples a second, too few for a band up to {bandHz[1]} Hz.");
    }

    /// <summary>No other service answers this event, so no result comes to exist.</summary>
    private static IEvent Held(IEvent decision) => decision switch
    {
        EpochsPrepared prepared => new TrialsHeld(prepared.Blocks),
        ErpAveraged or DcAnalyzed => new TrialsHeld([]),
        _ => decision,
    };
}
