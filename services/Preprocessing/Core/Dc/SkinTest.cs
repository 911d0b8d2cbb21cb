using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using MathNet.Numerics.Statistics;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The potential across the skin at each site, against a site that is surely short-circuited, compared by how each was prepared.</summary>
internal static class SkinTest
{
    /// <param name="prepared">How each lead's site was prepared.</param>
    public static List<SkinSite> Measure(DcProtocol protocol, SignalSet signals, IReadOnlyDictionary<string, string> prepared, IBlobs blobs)
    {
        var (channels, monitor) = (LeadNames.Find(signals.Channels, [.. prepared.Keys]), new ContactMonitor(protocol.Contact));
        if (channels.Max(channel => channel.Info.HighPassHz) > 0) throw new RefusedException("The file is AC-coupled, so the skin's potential is lost.");
        return [.. prepared.Zip(channels, (site, channel) =>
        {
            var lead = new JoinedLead(channel, [], protocol.Conditioning, blobs);
            if (lead.Saturated.Count > 0) throw new RefusedException($"{site.Key} is saturated, so its potential is unknown; leave it out.");
            var powers = lead.Slow.Chunk(monitor.Window).Where(window => window.Length == monitor.Window).Select(window => (double?)monitor.Power(window));
            return new SkinSite(site.Key, site.Value.ToLowerInvariant(), lead.Offset / 1000, powers.Average());
        })];
    }

    /// <param name="limitMillivolts">A site whose potential is smaller counts as short-circuited.</param>
    public static SkinCompared Compare(List<SkinSite> sites, double limitMillivolts)
    {
        var means = sites.GroupBy(site => site.Preparation).Select(same => new PreparationMean(
            same.Key, same.Count(), same.Count(site => Math.Abs(site.Millivolts) < limitMillivolts), same.Average(site => site.Millivolts),
            Finite(same.Select(site => site.Millivolts).StandardDeviation()), Finite(same.Select(site => site.SlowPower).Median())));
        var both = sites.FindAll(site => site.SlowPower is not null);
        var correlation = both.Count < 3
            ? null
            : Finite(Correlation.Spearman(both.Select(site => Math.Abs(site.Millivolts)), both.Select(site => site.SlowPower!.Value)));
        return new(sites, [.. means], correlation);
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;
}
