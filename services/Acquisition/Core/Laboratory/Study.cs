using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

internal sealed class Study(IReadOnlyList<TrailEvent> history)
{
    private const int ShortestHash = 8;

    private readonly List<ProtocolFrozen> protocols = [.. history.All<ProtocolFrozen>()];

    public StudyPlanned? Planned { get; } = history.Latest<StudyPlanned>();

    public static Study? From(IReadOnlyList<TrailEvent> history) => history.Any(e => e.Is<StudyRegistered>()) ? new(history) : null;

    public static StudyRegistered Register(string name, string? title) => new(Names.Check(name, "A study's name"), Names.Text(title, "The title"));

    /// <summary>Returns the name, unless it is the one under which phantom runs are filed.</summary>
    public static string OfPeople(string name) => Streams.Fold(name) != Streams.Fold(PhantomRunKept.Study)
        ? name
        : throw new RefusedException($"{PhantomRunKept.Study} holds only the rigs' phantom runs; start one with `lims session start --phantom`.");

    public static NotOnRecordException Unknown(string name) =>
        new($"There is no study {Words.Quote(name)}; check the name, or register it with `lims study create` (on import, --create).");

    /// <summary>The default version of a name, or the version whose hash begins so.</summary>
    public FrozenProtocol? Named(string protocol) => WithHash(ProtocolDefaults.In(history).GetValueOrDefault(protocol) ?? protocol);

    /// <summary>The protocol of whatever names none.</summary>
    public FrozenProtocol Default() => Planned?.Plan.Protocol ?? ProtocolDefaults.In(history).Keys.ToList() switch
    {
        [var only] => Named(only)!,
        var names => throw new RefusedException(
            $"The study has {(names.Count == 0 ? "no protocol" : $"the protocols {Words.List(names)}")}; name one with --protocol, or in import.yaml."),
    };

    /// <summary>Changed settings under a known name become its next version, beside the default; known settings change nothing.</summary>
    public IEnumerable<IEvent> Freeze(FrozenProtocol protocol) =>
        WithHash(protocol.Hash) is not null ? [] : [Next(protocol) with { Aside = Next(protocol).Version > 1 ? true : null }];

    /// <summary>Makes a version the default for its name, and freezes it if it is new.</summary>
    public IEnumerable<IEvent> Adopt(FrozenProtocol protocol)
    {
        if (Named(protocol.Name)?.Hash == protocol.Hash) return [];
        if (Planned?.Plan.Protocol.Name.Equals(protocol.Name, StringComparison.OrdinalIgnoreCase) == true)
            throw new RefusedException("The study's plan fixes this protocol's version; amend it with `lims study plan --protocol … --reason …`.");
        var known = protocols.Find(frozen => frozen.Protocol.Hash == protocol.Hash);
        return [known is null ? Next(protocol) : new ProtocolAdopted(protocol.Name, known.Version, protocol.Hash)];
    }

    private FrozenProtocol? WithHash(string start) =>
        start.Length < ShortestHash ? null : protocols.Find(frozen => frozen.Protocol.Hash.StartsWith(start, StringComparison.Ordinal))?.Protocol;

    private ProtocolFrozen Next(FrozenProtocol protocol) =>
        new(protocol, 1 + protocols.Count(frozen => frozen.Protocol.Name.Equals(protocol.Name, StringComparison.OrdinalIgnoreCase)));
}
