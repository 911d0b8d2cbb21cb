using System.Runtime.InteropServices;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>A run of landmarks: the hash of their spacing, and where the run ends, in sixteenths of the landmarks' reach.</summary>
internal readonly record struct SketchMark(long Key, int Channel, int Place);

/// <summary>A small sample of a recording's landmarks, by which its samples are known again in another file.</summary>
/// <param name="Limit">Only runs whose key is below it are kept, so two sketches keep the same runs of a shared stretch.</param>
/// <param name="PlaceSeconds">The time from one place to the next.</param>
internal sealed record Sketch(long Limit, double PlaceSeconds, byte[] Packed)
{
    public const int FewestShared = 5;
    private const int RunLength = 8, MarksWanted = 1024, SparsestOneIn = 64, PlacesInReach = 16;

    public SketchMark[] Marks => MemoryMarshal.Cast<byte, SketchMark>(Packed).ToArray();

    public static Sketch Of(SignalSet signals, IBlobs blobs) => OfChannels(signals.Channels, blobs);

    public static Sketch OfChannels(IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        var expected = channels.Sum(channel => channel.Samples / (2.0 * Landmarks.ReachAt(channel.Info.RateHz)));
        var limit = (long)(Math.Clamp(MarksWanted / expected, 1.0 / SparsestOneIn, 1) * (1L << 62));
        var marks = AllCores.Map(channels.Count, index => MarksOf(channels[index], index, limit, blobs)).SelectMany(own => own).ToArray();
        var fastest = channels.Max(channel => channel.Info.RateHz);
        return new(limit, Landmarks.ReachAt(fastest) / PlacesInReach / fastest, MemoryMarshal.AsBytes(marks.AsSpan()).ToArray());
    }

    /// <summary>The length of the longest stretch that both hold, or null.</summary>
    public double? SecondsSharedWith(Sketch other)
    {
        var limit = Math.Min(Limit, other.Limit);
        var (mine, theirs) = (Array.FindAll(Marks, mark => mark.Key < limit), Array.FindAll(other.Marks, mark => mark.Key < limit));
        var byLag = mine.Join(theirs, mark => mark.Key, mark => mark.Key, (a, b) => (Mine: a, Theirs: b)).ToLookup(pair => pair.Mine.Place - pair.Theirs.Place);

        // An excerpt may begin between two places.
        var stretches = byLag.Select(same => same.Concat(byLag[same.Key + 1]).ToList()).Where(pairs => pairs.Count >= FewestShared);
        return stretches.Where(IsInMostChannels).Max(pairs => (double?)Span(pairs.Select(pair => pair.Mine)) * PlaceSeconds);

        // Two people can share a channel that holds the stimulus, but not most of their channels.
        bool IsInMostChannels(List<(SketchMark Mine, SketchMark Theirs)> pairs) =>
            AreMost([.. pairs.Select(pair => pair.Mine)], mine) || AreMost([.. pairs.Select(pair => pair.Theirs)], theirs);
    }

    private static int Span(IEnumerable<SketchMark> marks) => marks.Max(mark => mark.Place) - marks.Min(mark => mark.Place);

    private static bool AreMost(List<SketchMark> shared, SketchMark[] all)
    {
        var (first, last) = (shared.Min(mark => mark.Place), shared.Max(mark => mark.Place));
        var present = all.Where(mark => mark.Place >= first && mark.Place <= last).DistinctBy(mark => mark.Channel);
        return 2 * shared.DistinctBy(mark => mark.Channel).Count() > present.Count();
    }

    private static List<SketchMark> MarksOf(StoredChannel channel, int index, long limit, IBlobs blobs)
    {
        using var reader = new ChannelReader(channel, blobs) { AllowsMissing = true };
        var unit = Landmarks.ReachAt(reader.RateHz) / PlacesInReach;
        var (marks, gaps, before) = (new List<SketchMark>(), new Queue<long>(), -1L);
        foreach (var at in Landmarks.Of(reader))
        {
            if (before >= 0) gaps.Enqueue((at - before) / unit);
            before = at;
            if (gaps.Count < RunLength) continue;
            var key = (long)(gaps.Aggregate((ulong)unit, (hash, gap) => new SplitMix64(hash ^ (ulong)gap).Next()) >> 2);
            if (key < limit && 2 * gaps.Distinct().Count() > RunLength) marks.Add(new(key, index, (int)(at / unit)));
            gaps.Dequeue();
        }

        // A run that comes twice is a machine's, such as a trigger or a test signal.
        return [.. marks.GroupBy(mark => mark.Key).Where(same => same.Count() == 1).Select(same => same.Single())];
    }
}
