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

    public override string? ReadNote(string name) => Path.Combine(root, Notes, name) is var path && File.Exists(path) ? File.ReadAllText(path) : null;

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
