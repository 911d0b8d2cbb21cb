using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <param name="Keys">Null accepts any key, which shows only that the trail agrees with itself.</param>
/// <param name="Authorities">The roots of time-stamping authorities. Without one, any is accepted.</param>
internal sealed record Trust(IReadOnlyCollection<string>? Keys, X509Certificate2Collection? Authorities = null);

/// <summary>Whether a trail is as it was written: its chains, its links between services, its signatures and its blobs.</summary>
internal sealed record Verification(
    bool Ok, IReadOnlyList<Flaw> Flaws, int Events, int Blobs, int Recordings, int Analyses, IReadOnlyList<string> Keys, IReadOnlyList<string> Notes)
{
    public IReadOnlyList<Stamp> Stamps { get; init; } = [];

    public static Verification Of(Evidence evidence, Trust trust, CancellationToken cancel = default) =>
        new TrailCheck(evidence, trust, readsBlobs: true, cancel).Run();

    public Verification With(IEnumerable<Flaw> more)
    {
        List<Flaw> all = [.. Flaws.Union(more)];
        return this with { Flaws = all, Ok = all.Count == 0 };
    }

    public static IEnumerable<Flaw> SignatureFlaws(string where, string? hash, Signature? signature, IReadOnlyCollection<string>? trustedKeys)
    {
        if (signature is null) yield return new(where, "It has no signature.");
        else if (!signature.Covers(hash ?? "")) yield return new(where, "Its signature does not fit it.");
        else if (trustedKeys?.Contains(signature.Key) == false)
            yield return new(where, $"It is signed by key {signature.Fingerprint}, which is not a trusted one.");
    }

    /// <summary>What is wrong with the event that a link names, or null.</summary>
    public static Flaw? LinkFlaw(EventLink link, string voucher, TrailEvent? found) => found switch
    {
        null => new(link.Id, $"It is missing, though {voucher} vouches for it."),
        _ when found.Hash != link.Hash => new(link.Id, $"It is not the event that {voucher} vouches for: its stream was rewritten up to here."),
        _ => null,
    };

    public static bool MatchesItsHash(TrailEvent e)
    {
        try
        {
            return e.Hash == e.ComputeHash();
        }
        catch (Exception unwritable) when (unwritable is JsonException or InvalidOperationException or FormatException)
        {
            return false;
        }
    }
}
