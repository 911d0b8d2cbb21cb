using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;

namespace Lims.Installation;

/// <summary>A local installation's two keys: one issues tokens, and one seals the trail. Only their owner can read them.</summary>
internal sealed class Keys(Home home)
{
    public string IssuerPublic => home["keys", "issuer.public.pem"];

    public string SealPrivate => home["keys", "seal.private.pem"];

    /// <summary>Every public key that has sealed this installation's trail.</summary>
    public string SealPublic => home["keys", "seal.public.pem"];

    public string IssuerPrivate => home["keys", "issuer.private.pem"];

    public LocalIssuer Issuer =>
        File.Exists(IssuerPrivate) ? new(IssuerPrivate) : throw new RefusedException($"Lims is not set up in {home.Root}; start it with `lims up`.");

    /// <summary>Makes the keys that are missing, and tells whether there were any.</summary>
    public bool Ensure()
    {
        home.Folder("keys");
        (string Secret, string Known, bool KeepsEarlier)[] pairs = [(IssuerPrivate, IssuerPublic, false), (SealPrivate, SealPublic, true)];
        var missing = Array.FindAll(pairs, pair => !File.Exists(pair.Secret));
        foreach (var (secret, known, keepsEarlier) in missing)
        {
            using var key = new SigningKey();
            Home.WritePrivate(known, (keepsEarlier && File.Exists(known) ? File.ReadAllText(known) : "") + key.PublicPem);
            Home.WritePrivate(secret, key.PrivatePem);
        }
        return missing.Length > 0;
    }

    public string Token(string user, IEnumerable<string> roles, TimeSpan lifetime) => Issuer.Token(user, roles, lifetime);

    /// <summary>Whoever can read the keys owns the installation, and has every role.</summary>
    public string OwnersToken() => Issuer.ForOwner(Environment.UserName);

    /// <summary>Writes a service's token, and returns its path.</summary>
    public string TokenFileOf(string service)
    {
        var path = home["keys", $"{service}.token"];
        Home.WritePrivate(path, Token(Services.ActorOf(service), [Services.ActorOf(service)], TimeSpan.FromDays(3650)));
        return path;
    }
}
