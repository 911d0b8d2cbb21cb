using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

internal sealed class FolderBlobStore(string root) : BlobStore
{
    public override void Delete(string recording)
    {
        try
        {
            Directory.Delete(Path.Combine(root, Checked(recording)), recursive: true);
        }
        catch (DirectoryNotFoundException)
        {
            // It is gone already.
        }
    }

    // A store that is away or unreadable must not pass for one without the note.
    public override string? ReadNote(string name)
    {
        try
        {
            return File.ReadAllText(Path.Combine(root, Notes, name));
        }
        catch (IOException absent) when (absent is FileNotFoundException or DirectoryNotFoundException && Directory.Exists(root))
        {
            return null;
        }
    }

    public override void WriteNote(string name, string text)
    {
        var partial = Path.Combine(Directory.CreateDirectory(Path.Combine(root, Notes)).FullName, $"{Guid.NewGuid():N}.partial");
        try
        {
            using (var file = File.Create(partial))
            {
                file.Write(System.Text.Encoding.UTF8.GetBytes(text));
                file.Flush(flushToDisk: true);
            }
            File.Move(partial, Path.Combine(root, Notes, name), overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    // It may be a key, so its bytes are overwritten, as far as the file system allows.
    public override void DeleteNote(string name)
    {
        if (ReadNote(name) is null) return;
        var doomed = Path.Combine(root, Notes, $"{Guid.NewGuid():N}.partial");
        File.Move(Path.Combine(root, Notes, name), doomed);
        using var file = new FileStream(doomed, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0, FileOptions.DeleteOnClose);
        file.Write(new byte[file.Length]);
        file.Flush(flushToDisk: true);
    }

    protected override StoredBlobs Scope(string recording) => new Files(new(Path.Combine(root, recording)));

    private sealed class Files(FolderBlobs folder) : StoredBlobs
    {
        protected override Stream? Find(string name) => folder.Find(name);

        protected override Draft NewDraft() => folder.NewDraft();

        // They stay plain, since packing hours of samples would keep the operator waiting.
        protected override void Take(IReadOnlyList<BlobRef> blobs, FolderBlobs from) => folder.MoveIn(blobs, from);
    }
}
