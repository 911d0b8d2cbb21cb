using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.RigControl.Core.Rigs;

/// <summary>What a rig's record says of its phantom runs under one protocol, at one session's levels.</summary>
internal sealed class PhantomRuns(RigFile rig, IReadOnlyList<TrailEvent> history, FrozenProtocol protocol, IReadOnlyList<Dose> doses)
{
    private readonly (TrailEvent? Envelope, PhantomRunKept Data) latest = history.WithEnvelopes<PhantomRunKept>()
        .LastOrDefault(run => run.Data.ProtocolHash == protocol.Hash && run.Data.Responded is not null && run.Data.Levels.SequenceEqual(LevelsOf(doses)));

    public EventLink? Latest => latest.Envelope?.Link;

    public Warning? Doubt => latest is ({ } run, { Responded: true })
        ? new(WarningKind.Phantom, $"The rig's phantom run of {run.At:yyyy-MM-dd} showed a response, so the apparatus alone can make one.")
        : null;

    public static List<Level> LevelsOf(IEnumerable<Dose> doses) => [.. doses.Where(dose => dose.Output != OutputKind.Sound).Select(dose => dose.Level)];

    /// <summary>Why a plan that asks for a phantom run is not met, or null. A run holds for as long as a calibration.</summary>
    public string? Lacking(DateTimeOffset now) => latest switch
    {
        (null, _) => $"Rig {rig.Name} has none under this protocol at this level; make one with `lims session start --phantom`.",
        (_, { Responded: true }) => Doubt!.Message,
        ({ } run, _) when now > run.At.AddDays(rig.CalibrationDays) => $"The last on rig {rig.Name} is over {rig.CalibrationDays} days old; make another.",
        _ => null,
    };
}
