using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Rows;

internal sealed record StudyRow(
    string Id, string Study, string Since, string Name, string? Title, IReadOnlyList<FrozenVersion> Protocols, StudyLimited? Limits,
    IReadOnlyList<Remark> LimitsSet) : IRow
{
    /// <summary>Null where the stream does not open with a study's registration.</summary>
    public static StudyRow? Of(IReadOnlyList<TrailEvent> stream)
    {
        if (stream is not [var first, ..] || !first.Is<StudyRegistered>()) return null;
        var (name, title) = stream.Latest<StudyRegistered>()!;
        var protocols = stream.All<ProtocolFrozen>().Select(frozen => new FrozenVersion(frozen.Protocol.Name, frozen.Version, frozen.Protocol.Hash));
        var limitsSet = stream.Where(e => e.Is<StudyLimited>()).Select(Remark.Of);
        return new(Streams.Fold(name), Streams.Fold(name), first.Time, name, title, [.. protocols], stream.Latest<StudyLimited>(), [.. limitsSet]);
    }
}
