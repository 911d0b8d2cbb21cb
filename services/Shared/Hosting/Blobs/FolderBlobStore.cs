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

    protected override IBlobs Scope(string recording) => new FolderBlobs(Path.Combine(root, recording));
}
