using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

internal static class Impedances
{
    /// <summary>What is wrong with the impedances of the protocol's leads, or null. A later measurement of a lead replaces an earlier one.</summary>
    public static string? Problem(Protocol protocol, IReadOnlyList<ImpedancesMeasured> measured)
    {
        double? Of(string lead) => At(lead, measured);
        var limit = protocol.Session!.ImpedanceLimitKilohms;
        var leads = protocol.TakesAllLeads ? [.. measured.SelectMany(m => m.Leads).Select(l => l.Lead).Distinct().DefaultIfEmpty("any lead")] : protocol.Leads;
        if (leads.Where(lead => Of(lead) is null).ToList() is [_, ..] missing) return $"No recent impedance is on record for {Words.List(missing)}";
        var high = leads.Where(lead => Of(lead) >= limit).Select(lead => $"{lead} ({Impedance.InWords(Of(lead)!.Value)})").ToList();
        return high.Count > 0 ? $"The impedance is not under {limit} kΩ at {Words.List(high)}" : null;
    }

    /// <summary>In kΩ; null where the lead was not measured.</summary>
    public static double? At(string lead, IReadOnlyList<ImpedancesMeasured> measured)
    {
        static Impedance? Named(ImpedancesMeasured one, string site) => one.Leads.LastOrDefault(found => LeadNames.Site(found.Lead) == site);
        return measured.Select(one => Named(one, LeadNames.Site(lead)) ?? Named(one, "ALL")).LastOrDefault(found => found is not null)?.Kilohms;
    }
}
