using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

/// <summary>Matches a protocol's leads to channels as labs name them: <c>EEG O1-LE</c>, <c>o1</c> and <c>O1..</c> are all O1.</summary>
internal static class LeadNames
{
    private static readonly string[] References =
        ["", "REF", "LE", "AR", "AV", "AVG", "CAR", "A1", "A2", "A12", "A1A2", "A1+A2", "AA", "M1", "M2", "M1M2", "M1+M2", "LM", "RM", "G2", "GND"];

    /// <summary>The electrode that a channel's name stands for. The old temporal names (T3 to T6) become the new.</summary>
    public static string Site(string name) => Split(name).Site switch
    {
        "T3" => "T7",
        "T4" => "T8",
        "T5" => "P7",
        "T6" => "P8",
        var site => site,
    };

    /// <summary>What the name says the electrode was measured against, unless that is one of the usual references.</summary>
    public static string? UnusualReference(string name) => Split(name).Reference is var reference && !References.Contains(reference) ? reference : null;

    /// <summary>
    /// The protocol's leads. "All" are the channels in µV but for a monitor, a trigger or an auxiliary one; a channel without a unit must get one first.
    /// </summary>
    public static IReadOnlyList<string> Of(Protocol protocol, IReadOnlyList<StoredChannel> channels)
    {
        if (!protocol.TakesAllLeads) return protocol.Leads;
        string[] others = ["MONITOR", "TRIGGER", "STATUS", .. ((DcProtocol)protocol).Shifts.Auxiliary.Select(Site)];
        var candidates = channels.Select(channel => channel.Info).Where(channel => !others.Contains(Site(channel.Name))).ToList();
        var unit = candidates.Exists(channel => channel.Unit == ChannelInfo.Microvolts) ? ChannelInfo.Microvolts : "";
        return candidates.FindAll(channel => channel.Unit == unit) is [_, ..] leads
            ? leads.ConvertAll(lead => lead.Name)
            : throw new RefusedException("The recording has no channel of voltages.");
    }

    public static StoredChannel? TryFind(IReadOnlyList<StoredChannel> channels, string lead)
    {
        Func<string, bool>[] fromClosestToLoosest =
        [
            name => name.Equals(lead, StringComparison.OrdinalIgnoreCase),
            name => Split(name) == Split(lead),
            name => Split(lead).Reference == "" && Site(name) == Site(lead) && UnusualReference(name) is null,
            name => Split(lead).Reference == "" && Site(name) == Site(lead),
        ];
        var matches = fromClosestToLoosest.Select(test => channels.Where(c => test(c.Info.Name)).ToList()).FirstOrDefault(found => found.Count > 0);
        return matches is not { Count: > 1 } ? matches?[0] : throw new RefusedException(
            $"Lead {lead} could be channel {Words.List(matches.Select(c => Words.Quote(c.Info.Name)), "or")}; "
            + "choose one with --map, or in the protocol's leads.");
    }

    /// <summary>The channel of each lead, in the leads' order. All must be there, and be voltages.</summary>
    public static IReadOnlyList<StoredChannel> Find(IReadOnlyList<StoredChannel> channels, IReadOnlyList<string> leads)
    {
        var found = leads.Select(lead => TryFind(channels, lead)).ToList();
        if (leads.Where((_, i) => found[i] is null).ToList() is [_, ..] missing)
        {
            throw new RefusedException(
                $"The recording has no lead {Words.List(missing, "or")} (its channels are {Words.List(channels.Select(c => c.Info.Name))}); "
                + "rename channels with --map, or change the protocol's leads.");
        }
        var matched = found.OfType<StoredChannel>().ToList();
        if (matched.CountBy(c => c.Info.Name).FirstOrDefault(channel => channel.Value > 1).Key is { } twice)
            throw new RefusedException($"Two of the protocol's leads are the same channel, {Words.Quote(twice)}; take one of them out.");
        return matched.FirstOrDefault(c => c.Info.Unit != ChannelInfo.Microvolts)?.Info is not { } odd ? matched : throw new RefusedException(
            odd.Unit == ""
                ? $"The file gives no unit for channel {Words.Quote(odd.Name)}; say which it is with --unit V, mV, uV or nV."
                : $"Channel {Words.Quote(odd.Name)} is in {Words.Quote(odd.Unit)}, which is not a voltage.");
    }

    private static (string Site, string Reference) Split(string name)
    {
        var text = name.Trim().ToUpperInvariant();
        if (text.StartsWith("EEG", StringComparison.Ordinal) && text.Length > 3) text = text[3..].TrimStart(' ', '_', '-', ':', '.');
        var end = text.IndexOfAny(['-', '.', ':', '#']);
        return end <= 0 ? (text, "") : (text[..end].TrimEnd(), text[end..].Trim('-', '.', ':', ' '));
    }
}
