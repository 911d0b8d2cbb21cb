using Lims.Acquisition.Service.Importing;
using Lims.Contracts.Trail;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>Clears the inbox folder of a subject who has withdrawn.</summary>
internal sealed class InboxEraser(Inbox inbox)
{
    /// <summary>Removes everything, refused files too. Returns what stood in the way, or null.</summary>
    public string? Empty(About subject) => inbox.Root switch
    {
        null => "an inbox that another replica watches. That one clears the subject's folder within ten minutes",
        _ when !Directory.Exists(inbox.Root) => "the inbox, which is away. Withdraw again once it is back",
        _ => FoldersOf(subject).Select(Remove).ToList().Contains(false) ? "a file in the subject's inbox folder, which could not be removed" : null,
    };

    /// <summary>Unasked, it spares a file that came after the withdrawal: that may be another subject's only copy, dropped in the wrong folder.</summary>
    public void Tidy(TrailEvent withdrawal)
    {
        foreach (var folder in FoldersOf(withdrawal.About))
            Remove(folder.LastWriteTimeUtc <= withdrawal.At ? folder : new(Path.Combine(folder.FullName, Inbox.Taken)));
    }

    private static bool Remove(DirectoryInfo folder)
    {
        try
        {
            folder.Delete(recursive: true);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return !Directory.Exists(folder.FullName);
        }
    }

    private IEnumerable<DirectoryInfo> FoldersOf(About subject) =>
        inbox.SubjectFolders().Where(folder => Streams.Subject(folder.Parent!.Name, folder.Name) == Streams.Subject(subject.Study!, subject.Subject!));
}
