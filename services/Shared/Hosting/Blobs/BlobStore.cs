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

    /// <summary>Begins the name of a subject's key. Like a blob, it is written before what needs it, so a backup takes it after the database.</summary>
    public const string Key = "key-";

    public static BlobStore From(ServiceSettings settings) =>
        settings.Blobs.StartsWith("s3://", StringComparison.Ordinal) ? new S3BlobStore(new(settings.Blobs), settings.S3) : new FolderBlobStore(settings.Blobs);

    public IWeavingBlobs Of(string recording) => Scope(Checked(recording));

    /// <summary>Leaves its mark first, so that work under way can tell that what it writes must go too.</summary>
    public void Erase(string recording)
    {
        WriteNote($"erased-{Checked(recording)}", "Consent was withdrawn.\n");
        Delete(recording);
    }

    public bool IsErased(string recording) => ReadNote($"erased-{Checked(recording)}") is not null;

    /// <summary>The services that work on an analysis look for this mark.</summary>
    public void MarkCancelled(string analysis, bool isCancelled)
    {
        if (isCancelled) WriteNote($"cancelled-{Checked(analysis)}", "A person cancelled it.\n");
        else DeleteNote($"cancelled-{Checked(analysis)}");
    }

    public bool IsCancelled(string analysis) => Hashes.IsHex(analysis, 16) && ReadNote($"cancelled-{analysis}") is not null;

    /// <summary>Removes a recording's blobs without a mark, after an import that did not come about.</summary>
    public abstract void Delete(string recording);

    public abstract string? ReadNote(string name);

    public abstract void WriteNote(string name, string text);

    public abstract void DeleteNote(string name);

    protected abstract StoredBlobs Scope(string recording);

    protected static string Checked(string recording) =>
        Hashes.IsHex(recording, 16) ? recording : throw new NotOnRecordException($"{Words.Quote(recording)} is no recording's id.");
}
