using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Acquisition.Service.Importing;

/// <summary>
/// The watched folder, <c>Inbox__Folder</c>. A file under <c>STUDY/SUBJECT/</c> is taken once nothing in that folder has changed for
/// <c>Inbox__SettleSeconds</c>. It is polled, since network shares send no notices, and that also finds what came while the service was down.
/// </summary>
internal sealed partial class Inbox(IConfiguration configuration, Importer importer, TimeProvider clock, ILogger<Inbox> logger) : BackgroundService
{
    public const string Taken = "taken";
    private const string RefusedNote = ".refused.txt";

    private static readonly EnumerationOptions Plain = new() { AttributesToSkip = FileAttributes.ReparsePoint | FileAttributes.Hidden };
    private static readonly string[] NeverARecording = [".part", ".partial", ".tmp", ".crdownload", ".filepart", ".yaml", ".json", ".db", ".ini", RefusedNote];

    private readonly TimeSpan settle = TimeSpan.FromSeconds(configuration.GetValue("Inbox:SettleSeconds", 5.0));
    private readonly Dictionary<string, (string State, long Since, bool Tried)> folders = [];

    /// <summary>Null where this replica watches none.</summary>
    public string? Root { get; } = configuration["Inbox:Folder"];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (; Root is not null; await Task.Delay(TimeSpan.FromSeconds(1), clock, stoppingToken))
        {
            foreach (var folder in SubjectFolders())
            {
                try
                {
                    if (HasSettled(folder) && await TakeAll(folder, stoppingToken))
                        folders[folder.FullName] = folders[folder.FullName] with { State = StateOf(folder), Tried = true };
                }
                catch (Exception error) when (!stoppingToken.IsCancellationRequested)
                {
                    // The folder is tried again once it has settled anew. Its files' names stay out of the log.
                    folders.Remove(folder.FullName);
                    LogRetry(logger, folder.Parent!.Name, folder.Name, error.GetType().Name);
                }
            }
        }
    }

    private static List<FileInfo> Files(DirectoryInfo folder) =>
        [.. folder.EnumerateFiles("*", Plain).Where(file => file.Name[0] != '~').OrderBy(file => file.Name, StringComparer.Ordinal)];

    // A note counts by its presence alone, so that removing it asks for another try.
    private static string StateOf(DirectoryInfo folder) => string.Join('\n', Files(folder).Concat(Files(folder.Parent!))
        .Select(file => file.Name.EndsWith(RefusedNote, StringComparison.Ordinal) ? file.Name : $"{file.Name} {file.Length} {file.LastWriteTimeUtc.Ticks}"));

    /// <summary>Whether a program on this computer still has the file open.</summary>
    private static bool IsOpen(IEnumerable<string> paths) =>
        OperatingSystem.IsLinux() && Directory.EnumerateDirectories("/proc").Where(folder => char.IsDigit(Path.GetFileName(folder)[0])).Any(process =>
    {
        try
        {
            return new DirectoryInfo(Path.Combine(process, "fd")).EnumerateFileSystemInfos().Any(link => paths.Contains(link.LinkTarget));
        }
        catch (Exception hidden) when (hidden is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    });

    public List<DirectoryInfo> SubjectFolders()
    {
        try
        {
            return Root is null
                ? []
                : [.. new DirectoryInfo(Root).EnumerateDirectories("*", Plain).SelectMany(study => study.EnumerateDirectories("*", Plain))];
        }
        catch (IOException)
        {
            // A share that is away has no files for now.
            return [];
        }
    }

    private bool HasSettled(DirectoryInfo folder)
    {
        var state = StateOf(folder);
        if (!folders.TryGetValue(folder.FullName, out var known) || known.State != state)
            folders[folder.FullName] = known = (state, clock.GetTimestamp(), false);
        return !known.Tried && clock.GetElapsedTime(known.Since) >= settle;
    }

    /// <summary>False while the folder is still being written to.</summary>
    private async Task<bool> TakeAll(DirectoryInfo folder, CancellationToken cancel)
    {
        var files = Files(folder).ConvertAll(file => file.FullName);
        var recordings = files.FindAll(
            file => !NeverARecording.Any(ending => file.EndsWith(ending, StringComparison.OrdinalIgnoreCase)) && InboxSettings.EventsStem(file) is null);
        if (recordings.Count > 0 && IsOpen(files)) return false;
        var handled = new HashSet<string>();
        foreach (var file in recordings.OrderBy(file => Path.GetExtension(file).ToLowerInvariant() is not (".vhdr" or ".ahdr" or ".set"))
            .Where(file => !handled.Contains(file) && File.Exists(file)))
            await Take(folder, file, files, handled, cancel);
        // A file that came meanwhile has not been tried, and must not count as such.
        if (Files(folder).Select(file => file.FullName).Except(files).All(file => file.EndsWith(RefusedNote, StringComparison.Ordinal))) return true;
        folders.Remove(folder.FullName);
        return false;
    }

    private async Task Take(DirectoryInfo folder, string file, List<string> beside, HashSet<string> handled, CancellationToken cancel)
    {
        try
        {
            var (parts, events) = (RecordingFiles.FilesOf(file), InboxSettings.EventsOf(file, beside));
            handled.UnionWith(parts);
            if (parts.Except(beside).Any()) throw new RefusedException("A file of this recording is a link or is hidden; copy the file itself.");
            var reply = await importer.Import(InboxSettings.DetailsFor(folder), parts[0], Services.ActorOf(Services.Acquisition), cancel, events);

            var taken = folder.CreateSubdirectory(Path.Combine(Taken, reply.RecordingId)).FullName;
            await File.WriteAllTextAsync(
                Path.Combine(taken, "result.txt"), $"Taken as recording {reply.RecordingId}; see `lims result {reply.AnalysisId}`.\n", cancel);
            foreach (var part in parts.Append(events).OfType<string>())
            {
                File.Move(part, Path.Combine(taken, Path.GetFileName(part)), overwrite: true);
                File.Delete(part + RefusedNote);
            }
        }
        catch (RefusedException refusal)
        {
            // Written beside and then moved, so that a link put in the note's place leads nowhere.
            var partial = Path.Combine(folder.FullName, $".{Guid.NewGuid():N}");
            await File.WriteAllTextAsync(partial, $"{refusal.Message}\nIt is tried again when this folder changes, or when this note is removed.\n", cancel);
            File.Move(partial, file + RefusedNote, overwrite: true);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The inbox of subject {Subject} in study {Study} is tried again after a {Error}.")]
    private static partial void LogRetry(ILogger logger, string study, string subject, string error);
}
