using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Studies;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Calls that stream: files up and down, and events.</summary>
internal static class Transfers
{
    public static Task<ImportReply> Import(this Connection lims, ImportDetails details, IReadOnlyList<string> paths, CancellationToken cancel) =>
        Output.WithBar("Uploading", report =>
        {
            var (total, sent) = (Math.Max(1.0, paths.Sum(path => new FileInfo(path).Length)), 0L);
            return lims.Recordings.Import(details, Opened(paths), count => report((sent += count) / total), cancel);
        });

    /// <summary>The events about an analysis, a recording, a session or a study, causes before their effects.</summary>
    public static async IAsyncEnumerable<TrailEvent> Log(this Connection lims, string id, [EnumeratorCancellation] CancellationToken cancel)
    {
        using var log = lims.Audit.GetLog(new() { Id = id }, cancellationToken: cancel);
        await foreach (var e in log.ResponseStream.ReadAllAsync(cancel)) yield return Json.Read<TrailEvent>(e.Json);
    }

    /// <summary>The same, held whole.</summary>
    public static async Task<List<TrailEvent>> History(this Connection lims, string id, CancellationToken cancel) =>
        await lims.Log(id, cancel).ToListAsync(cancel);

    public static Task<List<string>> SaveTables(this Connection lims, string study, string folder, CancellationToken cancel) =>
        StudyTables.Write(lims.Log(study, cancel), (id, path) => lims.Studies.GetEntries(new() { Id = id }).SaveTo(path, cancel), folder);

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

    private static async IAsyncEnumerable<(string, Stream)> Opened(IEnumerable<string> paths)
    {
        foreach (var path in paths)
        {
            await using var file = File.OpenRead(path);
            yield return (Path.GetFileName(path), file);
        }
    }
}
