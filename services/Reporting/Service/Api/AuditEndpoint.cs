using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Service.Ledgers;
using Lims.Signals;
using Lims.V1;
using Verification = Lims.Reporting.Core.Audit.Verification;

namespace Lims.Reporting.Service.Api;

internal sealed class AuditEndpoint(Ledger ledger, Archive archive, Seals seals, EventLog log, TimeProvider clock) : Audit.AuditBase
{
    public override async Task GetLog(AuditRequest request, IServerStreamWriter<Event> responseStream, ServerCallContext context) =>
        await responseStream.WriteEvents(CausalOrder.Of(await ledger.About(request.Id, context.CancellationToken)), context.CancellationToken);

    public override async Task<V1.Verification> Verify(VerifyRequest request, ServerCallContext context)
    {
        var trusted = request.TrustedKeys.Count > 0 ? [.. request.TrustedKeys.SelectMany(Signature.KeysIn)] : seals.Trusted;
        var (evidence, flaws) = await archive.Gather(request.Id, context.CancellationToken);
        return Calls.ToMessage<V1.Verification>(Json.Write((await Task.Run(() => Verification.Of(evidence, trusted))).With(flaws)));
    }

    public override async Task Export(AuditRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        var (evidence, flaws) = await archive.Gather(request.Id, context.CancellationToken);
        using var folder = new ScratchFolder();
        await using var zip = File.Create(folder[Bundle.DefaultName]);
        // The manifest's signature must never lend weight to a trail that does not verify.
        await Task.Run(() => BundleWriter.Write(zip, evidence, seals.Key, clock.GetUtcNow(), Verification.Of(evidence, seals.Trusted).With(flaws).Flaws));
        zip.Position = 0;
        await responseStream.WritePieces(zip, data => new Bytes { Data = data }, context.CancellationToken);
    }

    public override async Task<Added> Sign(SignRequest request, ServerCallContext context)
    {
        var (meaning, signer, cancel) = (Json.Choice<Meaning>(request.Meaning, "The meaning"), context.Actor(), context.CancellationToken);
        var history = await ledger.Analysis(request.Id, cancel);
        var stream = Streams.Analysis(Services.Reporting, history.Id);
        var added = await log.Add(
            stream, new(signer, history.About), signed => SignOff.Decide(history, signed, signer, meaning, request.Reason.Trim().OrNull()), cancel);
        await ledger.Add(added, cancel);
        return added.ToAdded();
    }

    public override async Task<RebuildReply> Rebuild(RebuildRequest request, ServerCallContext context) =>
        new() { Events = await archive.Rebuild(context.CancellationToken) };
}
