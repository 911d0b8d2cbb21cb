using Lims.Contracts.Protocols;

namespace Lims.Signals;

internal static class SessionLabels
{
    /// <summary>The labels that the rig gives to a protocol's blocks.</summary>
    public static MarkerLabels Of(Protocol protocol) => (protocol as EvokedProtocol)?.Markers ?? new("field-on", "sham-on", "tone-on");
}
