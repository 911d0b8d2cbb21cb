using Lims.Contracts;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>
/// Blobs are kept by recording, so that one recording's signals can be erased without touching another's.
/// Beside them lie a few small notes that must not live in the database.
/// </summary>
internal abstract class BlobStore
{
    public const string Notes = "notes";

    /// <summary>Begins the name of a note that can be made again. Such notes must agree with each other, so a backup takes none.</summary>
    public const string Derived = "derived-";

    public static BlobStore From(ServiceSettings settings) =>
        settings.Blobs.StartsWith("s3://", StringComparison.Ordinal) ? new S3BlobStore(new(settings.Blobs), settings.S3) : new FolderBlobStore(settings.Blobs);

    public IBlobs Of(string recording) => Scope(Checked(recording));

    /// <summary>Leaves its mark first, so that work under way can tell that what it writes must go too.</summary>
    public void Erase(string recording)
    {
        WriteNote($"erased-{Checked(recording)}", "Consent was withdrawn.\n");
        Delete(recording);
    }

    public bool IsErased(string recording) => ReadNote($"erased-{Checked(recording)}") is not null;

    /// <summary>Removes a recording's blobs without a mark, after an import that did not come about.</summary>
    public abstract void Delete(string recording);

    public abstract string? ReadNote(string name);

    public abstract void WriteNote(string name, string text);

    protected abstract IBlobs Scope(string recording);

    protected static string Checked(string recording) =>
        Hashes.IsHex(recording, 16) ? recording : throw new NotOnRecordException($"{Words.Quote(recording)} is no recording's id.");
}
