using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Ledgers;
using Lims.Reporting.Service.Auditing;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class AuditEndpoint(
    Ledger ledger, StudyLog studyLog, Archive archive, Signer signer, Rebuild rebuild, Seals seals, TimeAuthority authority, TimeProvider clock)
    : Audit.AuditBase
{
    public override async Task GetLog(AuditRequest request, IServerStreamWriter<Event> responseStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var events = await ledger.About(request.Id, cancel) is { } few ? CausalOrder.Of(few).ToAsyncEnumerable() : studyLog.Read(request.Id, cancel);
        var isKnown = false;
        await foreach (var e in events)
        {
            await responseStream.WriteAsync(e.ToMessage(), cancel);
            isKnown = true;
        }

        if (!isKnown) throw Ledger.NothingNamed(request.Id);
    }

    public override async Task<V1.Verification> Verify(VerifyRequest request, ServerCallContext context)
    {
        var trusted = request.TrustedKeys.Count > 0 ? [.. request.TrustedKeys.SelectMany(Signature.KeysIn)] : seals.Trusted;
        var roots = request.TrustedAuthorities.Count > 0 ? Stamps.Authorities(request.TrustedAuthorities) : authority.Roots;
        using var examined = await archive.Examine(request.Id, new(trusted, roots), forBundle: false, context.CancellationToken);
        return Calls.ToMessage<V1.Verification>(Json.Write(examined.Found));
    }

    // The manifest's signature must never lend weight to a trail that does not verify.
    public override async Task Export(AuditRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        using var examined = await archive.Examine(request.Id, new(seals.Trusted), forBundle: true, context.CancellationToken);
        await responseStream.WriteAsMade(
            zip => BundleWriter.Write(zip, examined.Evidence, seals.Key, clock.GetUtcNow(), examined.Found.Flaws), context.CancellationToken);
    }

    public override async Task<Added> Sign(SignRequest request, ServerCallContext context)
    {
        var (meaning, inviter) = (Json.Choice<Meaning>(request.Meaning, "The meaning"), LocalIssuer.InviterOf(context.GetHttpContext().User));
        var asked = new Signing(context.Actor(), meaning, request.Reason.Trim().OrNull(), inviter);
        return (await signer.Sign(request.Id, asked, context.CancellationToken)).ToAdded();
    }

    public override async Task<RebuildReply> Rebuild(RebuildRequest request, ServerCallContext context) =>
        new() { Events = await rebuild.Run(context.CancellationToken) };
}
