using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using Lims.Acquisition.Core.Laboratory;
using Lims.Acquisition.Service.Erasing;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Laboratory;

/// <summary>Consent forms, blank and signed. A file is stored before the event that names it.</summary>
internal sealed class DocumentsEndpoint(Registry registry, Eraser eraser, SubjectKeys keys, EventLog log, IViews views) : Documents.DocumentsBase
{
    public override async Task<Added> AddForm(AddFormRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var study = await registry.NeedStudy(Study.OfPeople(request.Study), cancel);
        var file = request.File.IsEmpty ? null : new BlankForm(Convert.ToHexStringLower(SHA256.HashData(request.File.Span)), Checked(request.File));
        IEnumerable<IEvent> Decide(IReadOnlyList<TrailEvent> history) => new ConsentForms(history).Add(request.Version, request.Text, file?.Id);

        // Decided once without writing, so that a refused form leaves no file.
        _ = Decide(study);
        if (file is not null) await Keep(file, cancel);
        return (await log.Add(study[0].Stream, new(context.Actor(), study[0].About), Decide, cancel)).ToAdded();
    }

    public override async Task<Document> GetFormFile(FormKey request, ServerCallContext context)
    {
        var form = new ConsentForms(await registry.NeedStudy(request.Study, context.CancellationToken)).Named(request.Version);
        var file = await Load<BlankForm>(form.FileHash ?? throw new NotOnRecordException("That form has only its wording."), context.CancellationToken);
        return file is not null && Convert.ToHexStringLower(SHA256.HashData(file.Data)) == form.FileHash
            ? Sent(file.Data)
            : throw new RefusedException("The form's file is missing, or is not the one on record; restore it from a backup.");
    }

    public override async Task<Added> AttachScan(AttachScanRequest request, ServerCallContext context)
    {
        var (cancel, data) = (context.CancellationToken, Checked(request.File));
        var first = (await registry.NeedSubject(request.Key, cancel))[0];
        await using var turn = await Turn.Take(views, $"scan of {first.Stream}", cancel);
        var subject = await log.Read(first.Stream, cancel);
        var number = 1 + subject.Count(e => e.Is<ConsentScanAttached>());
        IEnumerable<IEvent> Decide(IReadOnlyList<TrailEvent> history) => new Subject(history).AttachScan(number);

        _ = Decide(subject);
        var id = ConsentScan.IdOf(first.Stream, number);
        await Keep(new ConsentScan(id, first.Stream, await keys.Encrypt(first.Stream, id, data, cancel)), cancel);
        try
        {
            return (await log.Add(first.Stream, new(context.Actor(), first.About), Decide, cancel)).ToAdded();
        }
        catch (RefusedException)
        {
            // A withdrawal came between the two.
            await eraser.Erase(first.About, CancellationToken.None);
            throw;
        }
    }

    public override async Task<Document> GetScan(ScanKey request, ServerCallContext context)
    {
        var subject = await registry.NeedSubject(request.Key, context.CancellationToken);
        if (new Subject(subject).HasWithdrawn) throw new RefusedException("The scans were erased when the subject withdrew consent.");
        var attached = subject.All<ConsentScanAttached>().LastOrDefault(scan => request.Number == 0 || scan.Number == request.Number);
        var scan = attached is null ? null : await Load<ConsentScan>(ConsentScan.IdOf(subject[0].Stream, attached.Number), context.CancellationToken);
        return scan is null ? throw new NotOnRecordException("The subject has no such scan.") : Sent(keys.Decrypt(scan.SubjectStream, scan.Id, scan.Encrypted));
    }

    private static byte[] Checked(ByteString file)
    {
        DocumentFiles.ExtensionOf(file.Span);
        return file.ToByteArray();
    }

    private static Document Sent(byte[] data) => new() { Extension = DocumentFiles.ExtensionOf(data), Data = ByteString.CopyFrom(data) };

    private async Task Keep<T>(T document, CancellationToken cancel) where T : notnull
    {
        await using var session = views.LightweightSession();
        session.Store(document);
        await session.SaveChangesAsync(cancel);
    }

    private async Task<T?> Load<T>(string id, CancellationToken cancel) where T : notnull
    {
        await using var session = views.QuerySession();
        return await session.LoadAsync<T>(id, cancel);
    }
}
