using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Acquisition.Core.Laboratory;

internal sealed record Study(string Name, IReadOnlyList<ProtocolFrozen> Protocols)
{
    public static Study? From(IReadOnlyList<TrailEvent> history) =>
        history.Latest<StudyRegistered>() is { } registered ? new(registered.Study, [.. history.All<ProtocolFrozen>()]) : null;

    public static StudyRegistered Register(string name, string? title) => new(Names.Check(name, "A study's name"), Names.Text(title, "The title"));

    public FrozenProtocol? Newest(string protocol) =>
        Protocols.LastOrDefault(frozen => frozen.Protocol.Name.Equals(protocol, StringComparison.OrdinalIgnoreCase))?.Protocol;

    /// <summary>Changed settings under a known name become its next version; known settings change nothing.</summary>
    public IEnumerable<IEvent> Freeze(FrozenProtocol protocol)
    {
        if (Protocols.Any(frozen => frozen.Protocol.Hash == protocol.Hash)) yield break;
        yield return new ProtocolFrozen(
            protocol, 1 + Protocols.Count(frozen => frozen.Protocol.Name.Equals(protocol.Name, StringComparison.OrdinalIgnoreCase)));
    }

    public static NotOnRecordException Unknown(string name) =>
        new($"There is no study {Words.Quote(name)}; check the name, or register it with `lims study create` (on import, --create).");
}
