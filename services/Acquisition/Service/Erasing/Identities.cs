using System.Security.Cryptography;
using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Service.Importing;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Signals;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>A file's name, and what was blanked in it.</summary>
/// <param name="Whole">Only for a file that was written anew.</param>
internal sealed record PartIdentity(string FileName, IReadOnlyList<IdentityField> Fields, EncryptedOriginal? Whole = null);

/// <summary>A file as it was sent, by AES-256-CBC. No event names this blob, so it is in no bundle.</summary>
internal sealed record EncryptedOriginal(BlobRef Blob, byte[] Key, byte[] Iv);

/// <summary>The identities of a recording's files, under their subject's key. No event holds their hash.</summary>
internal sealed record KeptIdentity(string Id, string SubjectStream, byte[] Encrypted);

/// <summary>Keeps what could name a recording's subject apart from the trail. Each recording's blobs can be found from here, sealed or not.</summary>
internal sealed class Identities(SubjectKeys keys, BlobStore blobs, IViews views)
{
    public Task Keep(string recording, string subjectStream, RecordingFile file, CancellationToken cancel) =>
        Keep(recording, subjectStream, [.. file.Parts.Select(Blanked)], cancel);

    public async Task KeepOriginals(string recording, string subjectStream, RecordingFile file, CancellationToken cancel)
    {
        if (file.Parts.All(part => part.Rewrite is null)) return;
        var parts = file.Parts.Select(part => Blanked(part) with { Whole = part.Rewrite is null ? null : Encrypt(part.Path, blobs.Of(recording)) });
        await Keep(recording, subjectStream, [.. parts], cancel);
    }

    public async Task Keep(string recording, string subjectStream, IReadOnlyList<PartIdentity> parts, CancellationToken cancel)
    {
        var encrypted = await keys.Encrypt(subjectStream, recording, Encoding.UTF8.GetBytes(Json.Write(parts)), cancel);
        await using var session = views.LightweightSession();
        session.Store(new KeptIdentity(recording, subjectStream, encrypted));
        await session.SaveChangesAsync(cancel);
    }

    /// <summary>Null once they are erased.</summary>
    public async Task<IReadOnlyList<PartIdentity>?> Of(string recording, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        return await session.LoadAsync<KeptIdentity>(recording, cancel) is { } kept
            ? Json.Read<List<PartIdentity>>(Encoding.UTF8.GetString(keys.Decrypt(kept.SubjectStream, recording, kept.Encrypted)))
            : null;
    }

    /// <summary>The file as it was sent.</summary>
    public Stream Original(string recording, RawFile raw, PartIdentity part)
    {
        if (part.Whole is not { } whole) return SplicedStream.Restored(blobs.Of(recording).Open(raw.Data), part.Fields);
        using var aes = Aes.Create();
        return new CryptoStream(blobs.Of(recording).Open(whole.Blob), aes.CreateDecryptor(whole.Key, whole.Iv), CryptoStreamMode.Read);
    }

    /// <summary>Removes what an import left that did not come about.</summary>
    /// <param name="turn">The import's own.</param>
    public async Task Discard(string recording, Turn turn, CancellationToken cancel)
    {
        await turn.Confirm(cancel);
        try
        {
            blobs.Delete(recording);
        }
        catch (Exception error) when (Storage.HasFailed(error))
        {
            // The identity stays, so that a sweep or a withdrawal finds whatever could not be removed.
            return;
        }
        await using var session = views.LightweightSession();
        session.Delete<KeptIdentity>(recording);
        await session.SaveChangesAsync(cancel);
    }

    private static PartIdentity Blanked(FilePart part) => new(Path.GetFileName(part.Path), part.Identity);

    private static EncryptedOriginal Encrypt(string path, IBlobs into)
    {
        using var aes = Aes.Create();
        using var encrypted = new CryptoStream(File.OpenRead(path), aes.CreateEncryptor(), CryptoStreamMode.Read);
        return new(into.Put(encrypted), aes.Key, aes.IV);
    }
}
