using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Rigs;
using Lims.RigControl.Service.Sessions;
using Lims.V1;

namespace Lims.RigControl.Service.Api;

internal sealed class EquipmentEndpoint(RigRecords records, SessionDesk desk, EventLog log) : Equipment.EquipmentBase
{
    public override async Task<Added> Register(RegisterEquipmentRequest request, ServerCallContext context)
    {
        var kind = request.Kind.OrNull() is { } named ? Json.Choice<EquipmentKind>(named, "The kind") : (EquipmentKind?)null;
        var told = new DeviceTold(
            request.Name, kind, request.Model, request.Serial, request.Certificate, request.Due, request.HasRetired ? request.Retired : null);
        return (await records.Decide(context.Actor(), inventory => inventory.Register(told), context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> RecordMaintenance(MaintenanceRequest request, ServerCallContext context)
    {
        IEnumerable<IEvent> Decide(Inventory inventory) => inventory.Maintain(request.What, request.Equipment, request.NextDue);
        return (await records.Decide(context.Actor(), Decide, context.CancellationToken)).ToAdded();
    }

    // It holds the rig, so that no session is running on the calibration, or starts on it meanwhile.
    public override Task<Added> VoidCalibration(VoidCalibrationRequest request, ServerCallContext context) => desk.Use(
        async cancel =>
        {
            if (desk.IsDelivering) throw new RefusedException("The last session is still being sealed; ask again in a moment.");
            var closed = await context.Closed();
            var added = await records.Decide(context.Actor(), inventory => inventory.Void(request.Number, request.Reason), cancel);
            var voiding = (await records.Read(cancel)).History.WithEnvelopes<CalibrationVoided>().Last(e => e.Data.Calibration.Position == request.Number);
            return added.Concat(await DoubtSessions(voiding.Envelope, voiding.Data, cancel)).Where(e => !closed.Has(e.About.Study)).ToAdded();
        },
        context.CancellationToken);

    private async Task<List<TrailEvent>> DoubtSessions(TrailEvent voiding, CalibrationVoided voided, CancellationToken cancel)
    {
        var (added, doubt) = (new List<TrailEvent>(), new CalibrationDoubted(voiding.Link, voided.Reason));
        foreach (var session in await log.StreamsOf(Streams.TopicOf(Streams.Session("")), cancel))
        {
            var first = await log.ReadAt(session, 1, cancel);
            if (first?.Payload() is not SessionStarted started || !started.RigRecords.Contains(voided.Calibration)) continue;
            var origin = new Origin(Services.ActorOf(Services.RigControl), first.About);
            added.AddRange(await log.Add(session, origin, history => history.All<CalibrationDoubted>().Contains(doubt) ? [] : [doubt], cancel));
        }
        return added;
    }
}
