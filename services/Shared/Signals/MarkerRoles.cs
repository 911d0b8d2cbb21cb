using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

internal static class MarkerRoles
{
    /// <summary>Whether the protocol's marker of a control is taken for the field, or that of the field for the sham.</summary>
    public static bool AreSwapped(Protocol protocol, TrialLayout layout)
    {
        if (protocol is not EvokedProtocol { Markers: var own }) return false;
        static bool Names(string? label, string role) => label is not null && MarkerLabel.Matches(MarkerLabel.Bare(label), role);
        return Names(layout.Onset, own.Sham) || Names(layout.Onset, own.Tone) || Names(layout.Sham, own.Field);
    }
}
