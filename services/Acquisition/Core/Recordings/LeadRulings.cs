using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>The marks that people, or a dataset's own table, put on a recording's bad channels.</summary>
internal static class LeadRulings
{
    /// <summary>Null where none is marked, so that such an analysis keeps the id that it has always had.</summary>
    public static IReadOnlyList<string>? InForce(IEnumerable<TrailEvent> history)
    {
        var bad = history.All<LeadRuled>().GroupBy(ruled => ruled.Channel).Where(rulings => !rulings.Last().Restored).Select(rulings => rulings.Key).ToList();
        return bad.Count == 0 ? null : [.. bad.Order(StringComparer.Ordinal)];
    }

    public static IEnumerable<IEvent> Rule(IReadOnlyList<TrailEvent> history, string lead, bool restore, string reason)
    {
        var channel = ChannelOf(Recording.Usable(history), lead);
        var ruled = new LeadRuled(channel, restore, Names.Text(reason, "The reason") ?? throw new RefusedException("A ruling on a lead needs a reason."));
        var isMarked = InForce(history)?.Contains(channel) == true;
        if (restore && !isMarked)
            throw new RefusedException($"Channel {Words.Quote(channel)} is not marked as bad; a lead that the rule leaves out cannot be brought back.");
        return restore || !isMarked ? [ruled] : [];
    }

    /// <summary>The marks that come with a file. Sending it again does not undo what a person has ruled since.</summary>
    /// <param name="reasons">By the name in the file, or after any renaming.</param>
    public static List<LeadRuled> OnArrival(IEnumerable<TrailEvent> history, RecordingSealed recording, IEnumerable<KeyValuePair<string, string>> reasons)
    {
        string Renamed(string name) =>
            recording.Reading.Map?.FirstOrDefault(pair => LeadNames.Site(pair.Key) == LeadNames.Site(name)).Value ?? name;

        var marks = reasons.OrderBy(mark => mark.Key, StringComparer.Ordinal).Select(mark =>
            new LeadRuled(ChannelOf(recording, Renamed(mark.Key)), Restored: false, Names.Text(mark.Value, "The reason") ?? "It was marked on import."));
        return [.. marks.ExceptBy(history.All<LeadRuled>().Select(ruled => ruled.Channel), mark => mark.Channel)];
    }

    private static string ChannelOf(RecordingSealed recording, string lead) => LeadNames.TryFind(recording.Signals.Channels, lead)?.Info.Name
        ?? throw new RefusedException(
            $"The recording has no lead {Words.Quote(lead)} to mark; its channels are {Words.List(recording.Signals.Channels.Select(c => c.Info.Name))}.");
}
