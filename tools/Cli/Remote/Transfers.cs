using Google.Protobuf;
using Grpc.Core;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Results;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Calls that stream: files up, files down, and waiting for a result.</summary>
internal static class Transfers
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    public static Task<ImportReply> Import(this Connection lims, ImportDetails details, IReadOnlyList<string> paths, CancellationToken cancel) =>
        Output.WithBar("Uploading", async report =>
        {
            using var upload = lims.Recordings.Import(cancellationToken: cancel);
            var (buffer, total, sent) = (new byte[1 << 19], paths.Sum(path => new FileInfo(path).Length), 0L);
            try
            {
                await upload.RequestStream.WriteAsync(new() { Details = details }, cancel);
                foreach (var path in paths)
                {
                    await using var file = File.OpenRead(path);
                    int count;
                    do
                    {
                        count = await file.ReadAsync(buffer, cancel);
                        var piece = new FilePiece { Name = Path.GetFileName(path), Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, count)) };
                        await upload.RequestStream.WriteAsync(new() { Piece = piece }, cancel);
                        report((sent += count) / (double)Math.Max(total, 1));
                    }
                    while (count > 0);
                }
                await upload.RequestStream.CompleteAsync();
            }
            catch (Exception error) when (error is RpcException or InvalidOperationException or HttpIOException)
            {
                // The service has answered early; its answer, awaited below, says why.
            }
            return await upload.ResponseAsync;
        });

    /// <summary>Waits for an analysis to end, through any restart of the services.</summary>
    /// <param name="isKnown">Whether the id came from a service, so that it will reach the ledger however long that takes.</param>
    public static async Task<AnalysisResult> Await(this Connection lims, string id, CancellationToken cancel, bool isKnown = true)
    {
        var (deadline, stage) = (DateTime.UtcNow + Patience, Services.Reporting);
        while (DateTime.UtcNow < deadline)
        {
            try
            {
                using var watch = lims.Results.WatchResult(new() { Id = id }, deadline: deadline, cancellationToken: cancel);
                await foreach (var update in watch.ResponseStream.ReadAllAsync(cancel))
                {
                    var result = Json.Read<AnalysisResult>(update.Json);
                    if (result.State != AnalysisState.Running) return result;
                    if (result.Stage != stage) Output.Progress($"In {stage = result.Stage}…");
                }
            }
            catch (RpcException error) when (MayPass(error.StatusCode) && !cancel.IsCancellationRequested)
            {
                await Task.Delay(500, cancel);
            }
        }
        throw new RefusedException($"Analysis {id} still waits for {stage} after {Patience.TotalMinutes} minutes; see `lims status`, then `lims result {id}`.");

        bool MayPass(StatusCode code) => code is StatusCode.Unavailable or StatusCode.Internal or StatusCode.Cancelled or StatusCode.DeadlineExceeded
            || (isKnown && code == StatusCode.NotFound);
    }

    /// <summary>Saves a download under its name only once it is whole.</summary>
    public static async Task<string> SaveTo(this AsyncServerStreamingCall<Bytes> download, string path, CancellationToken cancel)
    {
        path = Path.GetFullPath(path);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        try
        {
            using (download)
            await using (var file = File.Create(partial))
            {
                await foreach (var piece in download.ResponseStream.ReadAllAsync(cancel)) await file.WriteAsync(piece.Data.Memory, cancel);
            }
            File.Move(partial, path, overwrite: true);
            return path;
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
