using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Rows;

internal sealed record StudyRow(
    string Id, string Study, string Since, string Name, string? Title, IReadOnlyList<FrozenVersion> Protocols, StudyLimited? Limits,
    IReadOnlyList<Remark> LimitsSet, IReadOnlyList<RegisteredPlan> Plans) : IRow
{
    /// <summary>Null where the stream does not open with a study's registration.</summary>
    public static StudyRow? Of(IReadOnlyList<TrailEvent> stream)
    {
        if (stream is not [var first, ..] || !first.Is<StudyRegistered>()) return null;
        var (name, title) = stream.Latest<StudyRegistered>()!;
        var defaults = ProtocolDefaults.In(stream);
        var protocols = stream.All<ProtocolFrozen>().Select(frozen =>
            new FrozenVersion(frozen.Protocol.Name, frozen.Version, frozen.Protocol.Hash, defaults.ContainsValue(frozen.Protocol.Hash)));
        var limitsSet = stream.Where(e => e.Is<StudyLimited>()).Select(Remark.Of);
        var plans = from e in stream
                    where e.Is<StudyPlanned>()
                    let planned = e.As<StudyPlanned>()
                    select new RegisteredPlan(planned.Plan, planned.Version, e.Link, e.Time, e.Actor, planned.Reason);
        var id = Streams.Fold(name);
        return new(id, id, first.Time, name, title, [.. protocols], stream.Latest<StudyLimited>(), [.. limitsSet], [.. plans]);
    }
}
