using Grpc.Core;
using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

/// <summary>Spools an upload's files to a private folder, which goes when the import is over.</summary>
internal sealed class Upload : IDisposable
{
    private const int MostFiles = 8;

    private readonly ScratchFolder folder = new();
    private readonly List<string> paths = [];
    private FileStream? file;
    private long bytes;

    /// <summary>The first file sent; any others are its companions.</summary>
    public string MainFile => paths.FirstOrDefault() ?? throw new RefusedException("The file is empty.");

    public string LastFile => paths.Count > 1 ? paths[^1] : throw new RefusedException("The events table was not sent, or has the recording's name.");

    public async Task Receive(IAsyncStreamReader<ImportRequest> requests, CancellationToken cancel)
    {
        await foreach (var request in requests.ReadAllAsync(cancel))
            Add(request.Piece ?? throw new RefusedException("After its details, an import takes only pieces of the file."));
    }

    /// <summary>A piece without a name continues the file before it.</summary>
    public void Add(FilePiece piece)
    {
        if ((bytes += piece.Data.Length) > Limits.FileBytes) throw new RefusedException(Limits.FileTooLarge);
        var path = piece.Name.Length == 0 && paths.Count > 0 ? paths[^1] : folder[SafeName(piece.Name)];
        if (!paths.Contains(path)) paths.Add(path);
        if (paths.Count > MostFiles) throw new RefusedException($"A recording has {MostFiles} files at most.");
        try
        {
            if (file?.Name != path)
            {
                file?.Dispose();
                file = new(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
            }
            file.Write(piece.Data.Span);
        }
        catch (Exception error) when (Storage.HasFailed(error))
        {
            throw Storage.Failure(error);
        }
    }

    public void Dispose()
    {
        file?.Dispose();
        folder.Dispose();
    }

    private static string SafeName(string name) =>
        Words.Printable(name[(name.LastIndexOfAny(['/', '\\']) + 1)..]) is { Length: > 0 } last and not ("." or "..")
            && System.Text.Encoding.UTF8.GetByteCount(last) < 250
            ? last
            : "recording";
}
