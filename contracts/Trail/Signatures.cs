using System.Security.Cryptography;
using System.Text;

namespace Lims.Contracts.Trail;

/// <summary>ECDSA on P-256 with SHA-256, over the 64 ASCII characters of a hash. The key (SubjectPublicKeyInfo) and the value (DER) are in base64.</summary>
public sealed record Signature(string Key, string Value)
{
    public string Fingerprint => Hashes.OfLines(Key)[..32];

    public string KeyPem => $"-----BEGIN PUBLIC KEY-----\n{string.Concat(Key.Chunk(64).Select(line => new string(line) + "\n"))}-----END PUBLIC KEY-----\n";

    /// <summary>The keys in a PEM text, as a signature names them.</summary>
    public static List<string> KeysIn(string pem)
    {
        var keys = new List<string>();
        for (var rest = pem; PemEncoding.TryFind(rest, out var found); rest = rest[found.Location.End..])
        {
            if (rest[found.Label] == "PUBLIC KEY") keys.Add(Convert.ToBase64String(Convert.FromBase64String(rest[found.Base64Data])));
        }
        return keys.Count > 0 ? keys : throw new RefusedException("The trusted key is not a public key in PEM, which begins with -----BEGIN PUBLIC KEY-----.");
    }

    public bool Covers(string hash)
    {
        try
        {
            using var key = ECDsa.Create();
            key.ImportSubjectPublicKeyInfo(Convert.FromBase64String(Key), out _);
            return key.VerifyData(
                Encoding.ASCII.GetBytes(hash), Convert.FromBase64String(Value), HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence);
        }
        catch (Exception malformed) when (malformed is CryptographicException or FormatException)
        {
            return false;
        }
    }
}

/// <summary>The private key that seals the trail. It is kept outside the database.</summary>
internal sealed class SigningKey : IDisposable
{
    private readonly ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
    private readonly Lock signing = new();

    /// <param name="pem">Null for a new key.</param>
    public SigningKey(string? pem = null)
    {
        if (pem is not null) key.ImportFromPem(pem);
        PublicKey = Convert.ToBase64String(key.ExportSubjectPublicKeyInfo());
    }

    public string PublicKey { get; }

    public string PublicPem => new Signature(PublicKey, "").KeyPem;

    public string PrivatePem => key.ExportPkcs8PrivateKeyPem() + "\n";

    public Signature Sign(string hash)
    {
        lock (signing)
            return new(PublicKey,
                Convert.ToBase64String(key.SignData(Encoding.ASCII.GetBytes(hash), HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence)));
    }

    public TrailEvent Sign(TrailEvent hashed) => hashed with { Signature = Sign(hashed.Hash!) };

    public void Dispose() => key.Dispose();
}
