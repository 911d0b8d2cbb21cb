using System.Security.Cryptography;
using System.Text;
using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>
/// What names a subject is stored only under that subject's own key, by AES-256-GCM. The key lies among the blobs and never in the database,
/// so destroying it also reaches the database's dead rows, log and backups.
/// </summary>
internal sealed class SubjectKeys(BlobStore blobs, EventLog log, IViews views)
{
    private const int KeyBytes = 32, NonceBytes = 12, TagBytes = 16;

    /// <param name="label">Says what this is, so that it cannot pass for another of the subject's records.</param>
    public async Task<byte[]> Encrypt(string subjectStream, string label, byte[] plain, CancellationToken cancel)
    {
        using var aes = new AesGcm(Find(subjectStream) ?? await Make(subjectStream, cancel), TagBytes);
        var (nonce, tag, cipher) = (RandomNumberGenerator.GetBytes(NonceBytes), new byte[TagBytes], new byte[plain.Length]);
        aes.Encrypt(nonce, plain, cipher, tag, Encoding.UTF8.GetBytes(label));
        return [.. nonce, .. tag, .. cipher];
    }

    public byte[] Decrypt(string subjectStream, string label, byte[] encrypted)
    {
        const int Head = NonceBytes + TagBytes;
        var unreadable = new RefusedException("The subject's key is gone, or does not fit. Unless they withdrew consent, restore the blobs from a backup.");
        if (encrypted.Length < Head || Find(subjectStream) is not { } key) throw unreadable;
        using var aes = new AesGcm(key, TagBytes);
        var plain = new byte[encrypted.Length - Head];
        try
        {
            aes.Decrypt(encrypted.AsSpan(..NonceBytes), encrypted.AsSpan(Head..), encrypted.AsSpan(NonceBytes..Head), plain, Encoding.UTF8.GetBytes(label));
            return plain;
        }
        catch (CryptographicException)
        {
            throw unreadable;
        }
    }

    public async Task Destroy(string subjectStream, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, NoteOf(subjectStream), cancel);
        blobs.DeleteNote(NoteOf(subjectStream));
    }

    private static string NoteOf(string subjectStream) => BlobStore.Key + Streams.IdOf(subjectStream);

    private byte[]? Find(string subjectStream) => blobs.ReadNote(NoteOf(subjectStream)) is { } hex ? Convert.FromHexString(hex) : null;

    private async Task<byte[]> Make(string subjectStream, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, NoteOf(subjectStream), cancel);
        if (Find(subjectStream) is { } madeMeanwhile) return madeMeanwhile;
        new Subject(await log.Read(subjectStream, cancel)).CheckNotWithdrawn();
        var key = RandomNumberGenerator.GetBytes(KeyBytes);
        await turn.Confirm(cancel);
        blobs.WriteNote(NoteOf(subjectStream), Convert.ToHexString(key));
        return key;
    }
}
