using Grpc.Core;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

internal sealed class RecordingsEndpoint(Importer importer, EventLog log, BlobStore blobs, IViews views) : Recordings.RecordingsBase
{
    public override async Task<ImportReply> Import(IAsyncStreamReader<ImportRequest> requestStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var details = (await requestStream.MoveNext(cancel) ? requestStream.Current.Details : null) ?? throw new RefusedException("An import starts with its details.");
        await importer.Check(details, cancel);

        using var upload = new Upload();
        await foreach (var request in requestStream.ReadAllAsync(cancel))
            await upload.Add(request.Piece ?? throw new RefusedException("After its details, an import takes only pieces of the file."), cancel);
        return await importer.Import(details, upload.MainFile, context.Actor(), cancel);
    }

    public override async Task GetOriginal(GetOriginalRequest request, IServerStreamWriter<FilePiece> responseStream, ServerCallContext context)
    {
        var (id, cancel) = (request.RecordingId, context.CancellationToken);
        var recording = (await log.Read(Streams.Recording(id), cancel)).Latest<RecordingSealed>() ?? throw Recording.Unknown(id);
        await using var session = views.QuerySession();
        var identity = await session.LoadAsync<FileIdentity>(id, cancel) ?? throw new RefusedException("The file's identity fields are no longer kept.");
        foreach (var (raw, part) in recording.Files.Zip(identity.Parts))
        {
            await using var original = new PatchedStream(blobs.Of(id).Open(raw.Data), part.Fields.Select(field => (field.Offset, field.Original)));
            await responseStream.WritePieces(original, data => new FilePiece { Name = part.FileName, Data = data }, cancel);
        }
    }
}
