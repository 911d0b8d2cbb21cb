using System.Security.Cryptography;
using System.Security.Cryptography.Pkcs;
using System.Security.Cryptography.X509Certificates;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <param name="Claimed">The event's time by the lab's own clock.</param>
internal sealed record Stamp(string Event, string What, string Claimed, string Time, string Authority);

/// <summary>RFC 3161 time stamps. Checking one asks no host for a certificate or a revocation list.</summary>
internal static class Stamps
{
    private const string TimeStamping = "1.3.6.1.5.5.7.3.8";

    public static bool IsWanted(TrailEvent e) =>
        e.Is<StudyPlanned>()
        || (e.Is<AnalysisSigned>() && e.As<AnalysisSigned>().Meaning == Meaning.Approved)
        || (e.Is<ResultsSigned>() && e.As<ResultsSigned>().Meaning == Meaning.Approved);

    public static X509Certificate2Collection Authorities(IEnumerable<string> pems)
    {
        var roots = new X509Certificate2Collection();
        foreach (var pem in pems)
        {
            var before = roots.Count;
            try
            {
                roots.ImportFromPem(pem);
            }
            catch (CryptographicException damaged)
            {
                throw new RefusedException($"The authority's certificate cannot be read: {damaged.Message}");
            }
            if (roots.Count == before) throw new RefusedException("The authority is not a certificate in PEM, which begins with -----BEGIN CERTIFICATE-----.");
        }
        return roots;
    }

    /// <summary>The event that records a token, once the token is seen to fit.</summary>
    /// <param name="roots">Empty to accept any authority.</param>
    public static TimeStamped Of(EventLink stamped, byte[] token, X509Certificate2Collection roots)
    {
        if (!Rfc3161TimestampToken.TryDecode(token, out var decoded, out _)) throw new RefusedException("Its token is not a time stamp.");
        if (!decoded.VerifySignatureForHash(Convert.FromHexString(stamped.Hash), HashAlgorithmName.SHA256, out var signer, roots))
            throw new RefusedException($"Its token is not an authority's signature over {stamped.Id}.");

        var (time, name) = (decoded.TokenInfo.Timestamp.UtcDateTime, signer.GetNameInfo(X509NameType.SimpleName, forIssuer: false));
        if (roots.Count > 0 && !IsTrusted(signer, decoded.AsSignedCms().Certificates, roots, time))
            throw new RefusedException($"It is stamped by {Words.Quote(name)}, which is not a trusted authority.");
        return new(stamped, Convert.ToBase64String(token), time.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'"), name);
    }

    /// <summary>What is wrong with a stamp on record, or null.</summary>
    public static string? Fault(TimeStamped stamp, X509Certificate2Collection roots)
    {
        try
        {
            var due = Of(stamp.Of, Convert.FromBase64String(stamp.Token), roots);
            return due == stamp ? null : $"Its token says {due.Time} by {Words.Quote(due.Authority)}, and the event says otherwise.";
        }
        catch (Exception unfit) when (unfit is RefusedException or FormatException or CryptographicException)
        {
            return unfit is RefusedException ? unfit.Message : "Its token cannot be read.";
        }
    }

    // A stamp outlives its certificate, so the chain is judged as of the stamp's own time.
    private static bool IsTrusted(X509Certificate2 signer, X509Certificate2Collection sent, X509Certificate2Collection roots, DateTime time)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
            VerificationTime = time,
            VerificationTimeIgnored = false,
            ApplicationPolicy = { new Oid(TimeStamping) },
        };
        chain.ChainPolicy.CustomTrustStore.AddRange(roots);
        chain.ChainPolicy.ExtraStore.AddRange(sent);
        return chain.Build(signer);
    }
}
