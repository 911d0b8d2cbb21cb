using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Signals;

internal static class ProtocolDefaults
{
    /// <summary>The hash that each protocol's name stands for. A plan's version outranks the others of its name.</summary>
    /// <param name="study">The study's own stream.</param>
    public static Dictionary<string, string> In(IEnumerable<TrailEvent> study)
    {
        var hashes = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var happened in study.Select(e => e.Payload()))
        {
            if (happened is ProtocolFrozen { Aside: not true, Protocol: var frozen }) hashes[frozen.Name] = frozen.Hash;
            if (happened is ProtocolAdopted adopted) hashes[adopted.Name] = adopted.ProtocolHash;
            if (happened is StudyPlanned { Plan.Protocol: var planned }) hashes[planned.Name] = planned.Hash;
        }
        return hashes;
    }
}
