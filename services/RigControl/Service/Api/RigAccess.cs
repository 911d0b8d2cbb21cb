using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.RigControl.Service.Sessions;
using Lims.V1;

namespace Lims.RigControl.Service.Api;

/// <summary>A rig's computer stands in a lab, and may reach Acquisition but not the services' blobs.</summary>
internal sealed class RosterFromAcquisition(Peers peers) : IRosterSource
{
    public async Task<string?> Read() =>
        (await new Intake.IntakeClient(peers.To(Services.Acquisition)).GetRosterAsync(new(), deadline: DateTime.UtcNow.AddSeconds(10))).Json.OrNull();
}

internal sealed class SessionStudies(SessionDesk desk, EventLog log) : IFindsStudies
{
    public async Task<string?> StudyOf(string id, CancellationToken cancel) =>
        desk.Find(id)?.Spool.Header.About.Study ?? (id == "" ? null : (await log.ReadAt(Streams.Session(id), 1, cancel))?.About.Study);
}
