using Google.Protobuf;
using Grpc.Core;
using Lims.V1;

namespace Lims.Hosting.Rpc;

internal static class Uploads
{
    /// <summary>Sends a recording's files to Acquisition, piece by piece.</summary>
    /// <param name="sent">Is told the size of each piece.</param>
    public static Task<ImportReply> Import(
        this Recordings.RecordingsClient acquisition, ImportDetails details, IAsyncEnumerable<(string Name, Stream Content)> files, Action<int>? sent,
        CancellationToken cancel) => Send(acquisition.Import(cancellationToken: cancel), details, files, sent, cancel);

    public static Task<FileSummary> Inspect(
        this Recordings.RecordingsClient acquisition, ImportDetails details, IAsyncEnumerable<(string Name, Stream Content)> files, CancellationToken cancel) =>
        Send(acquisition.Inspect(cancellationToken: cancel), details, files, sent: null, cancel);

    private static async Task<TReply> Send<TReply>(
        AsyncClientStreamingCall<ImportRequest, TReply> call, ImportDetails details, IAsyncEnumerable<(string Name, Stream Content)> files, Action<int>? sent,
        CancellationToken cancel)
    {
        using var import = call;
        var buffer = new byte[Calls.PieceBytes];
        if (!await Write(new() { Details = details })) return await import;
        await foreach (var (name, content) in files.WithCancellation(cancel))
        {
            for (var count = buffer.Length; count == buffer.Length; sent?.Invoke(count))
            {
                count = await content.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancel);
                if (!await Write(new() { Piece = new() { Name = name, Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, count)) } }))
                    return await import;
            }
        }
        await import.RequestStream.CompleteAsync();
        return await import;

        // False where the service has answered early; its answer then says why.
        async Task<bool> Write(ImportRequest request)
        {
            try
            {
                await import.RequestStream.WriteAsync(request, cancel);
                return true;
            }
            catch (Exception early) when (early is RpcException or InvalidOperationException or HttpIOException)
            {
                return false;
            }
        }
    }
}
