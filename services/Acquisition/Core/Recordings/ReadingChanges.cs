using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>What differs between two readings of one file, in words.</summary>
internal static class ReadingChanges
{
    private const int MostLabels = 8;

    public static List<string> Between(SignalSet was, SignalSet now, IBlobs blobs)
    {
        string?[] ofSamples =
        [
            Differs("the channels are", signals => Words.List(signals.Channels.Select(channel => channel.Info.Name))),
            Differs("the units are", signals => Words.List(signals.Channels.Select(channel => channel.Info.Unit).Distinct())),
            Differs("the rate is", signals => $"{signals.Channels.Max(channel => channel.Info.RateHz):0.###} Hz"),
            Differs("the samples number", signals => $"{signals.Channels.Max(channel => channel.Samples):N0}"),
            Differs("the breaks are", signals => Words.List(signals.Gaps.Select(gap => $"{gap.Duration:0.###} s at {gap.Time:0.###} s"), most: 4)),
        ];
        var (before, after) = (Times(was, blobs), Times(now, blobs));
        var ofMarkers = before.Concat(after).Select(same => same.Key).Distinct()
            .Where(label => !before[label].SequenceEqual(after[label]))
            .Select(label => before[label].Count() == after[label].Count()
                ? $"the markers {Words.Quote(label)} have moved"
                : $"the markers {Words.Quote(label)} number {after[label].Count()}, not {before[label].Count()}");
        return ofSamples.OfType<string>().Concat(ofMarkers.Take(MostLabels)).DefaultIfEmpty("the values of some samples differ").ToList();

        string? Differs(string what, Func<SignalSet, string> tell) => tell(was) == tell(now) ? null : $"{what} {tell(now)}, not {tell(was)}";
    }

    private static ILookup<string, double> Times(SignalSet signals, IBlobs blobs) =>
        blobs.ReadJson<List<Marker>>(signals.Markers).ToLookup(marker => marker.Label, marker => Math.Round(marker.Time, 6));
}
