using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Microsoft.AspNetCore.Identity;

namespace Lims.Reporting.Console.Access;

/// <summary>Where there is no issuer to ask, a passphrase tells the signer from whoever finds their browser open. It is kept hashed.</summary>
internal sealed class Passphrases(BlobStore blobs) : IDisposable
{
    public const int Shortest = 8;

    private static readonly PasswordHasher<string> Hasher = new();

    /// <summary>Guesses take turns, and each wrong one holds up the next.</summary>
    private readonly SemaphoreSlim guessing = new(1);

    public bool Has(string person) => blobs.ReadNote(NoteOf(person)) is { Length: > 0 };

    public void Forget(string person) => blobs.WriteNote(NoteOf(person), "");

    public void Choose(string person, string passphrase, string again)
    {
        if (passphrase.Length < Shortest) throw new RefusedException($"Choose a passphrase of at least {Shortest} characters.");
        if (passphrase != again) throw new RefusedException("The two passphrases differ; type them again.");
        blobs.WriteNote(NoteOf(person), Hasher.HashPassword(person, passphrase));
    }

    public async Task Check(string person, string passphrase, CancellationToken cancel)
    {
        await guessing.WaitAsync(cancel);
        try
        {
            if (Hasher.VerifyHashedPassword(person, blobs.ReadNote(NoteOf(person)) ?? "", passphrase) != PasswordVerificationResult.Failed) return;
            await Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None);
            throw new RefusedException("That is not your passphrase. A new invitation from the installation's owner clears a forgotten one.");
        }
        finally
        {
            guessing.Release();
        }
    }

    public void Dispose() => guessing.Dispose();

    private static string NoteOf(string person) => $"passphrase-{Hashes.IdFrom(Streams.Fold(person))}";
}
