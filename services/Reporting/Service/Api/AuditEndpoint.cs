using Grpc.Core;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Service.Ledgers;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class AuditEndpoint(Ledger ledger) : Audit.AuditBase
{
    public override async Task GetLog(LogRequest request, IServerStreamWriter<Event> responseStream, ServerCallContext context) =>
        await responseStream.WriteEvents(CausalOrder.Of(await ledger.About(request.Id, context.CancellationToken)), context.CancellationToken);
}
