using Lims.Contracts;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Rigs;

/// <summary>The places of the monitor and of the interlock among an amplifier's channels; null where the rig has none.</summary>
internal sealed record SafetyChannels(int? Monitor, int? Interlock)
{
    public static SafetyChannels Find(RigFile rig, IReadOnlyList<string> channels)
    {
        int? Place(string? name, string what) => name is null ? null
            : channels.ToList().IndexOf(name) is >= 0 and var place ? place
            : throw new RefusedException($"The amplifier sends no {what} channel {Words.Quote(name)}.");

        return new(Place(rig.Amplifier.Monitor, "monitor"), Place(rig.Interlock?.Channel, "interlock"));
    }
}
