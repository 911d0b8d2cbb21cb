using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Rigs;

/// <summary>The rig's own stream. It starts with the rig file, and takes the file again whenever that has changed.</summary>
internal sealed class RigRecords(LoadedRig rig, EventLog log, TimeProvider clock)
{
    public async Task<(Calibrations Calibrations, IReadOnlyList<TrailEvent> History)> Read(CancellationToken cancel)
    {
        var described = new RigDescribed(rig.File.Name, rig.File.Simulated, [.. rig.File.Outputs], rig.Hash, rig.Source)
        {
            CalibrationDays = rig.File.CalibrationDays,
        };
        var history = await log.Append(
            Streams.Rig(rig.File.Name), new(Services.ActorOf(Services.RigControl), new()), known =>
                known.Latest<RigDescribed>() is { CalibrationDays: not null } last && last.Hash == rig.Hash ? [] : [described], cancel);
        return (new(rig.File, history, clock.GetUtcNow(), rig.Model), history);
    }

    public async Task<TrailEvent> Add(string actor, IEvent happened, CancellationToken cancel)
    {
        await Read(cancel);
        return (await log.Append(Streams.Rig(rig.File.Name), new(actor, new()), _ => [happened], cancel))[^1];
    }

    public async Task<Inventory> Inventory(CancellationToken cancel) => new((await Read(cancel)).History, clock.GetUtcNow());

    /// <summary>Returns what the decision added.</summary>
    public async Task<IReadOnlyList<TrailEvent>> Decide(string actor, Func<Inventory, IEnumerable<IEvent>> decide, CancellationToken cancel)
    {
        await Read(cancel);
        return await log.Add(Streams.Rig(rig.File.Name), new(actor, new()), history => decide(new(history, clock.GetUtcNow())), cancel);
    }
}
