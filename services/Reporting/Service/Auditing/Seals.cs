using Lims.Contracts.Trail;
using Lims.Hosting;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Reporting's keys: <c>Seal__KeyFile</c> signs, and <c>Seal__TrustedKeysFile</c> may list the public keys that signed before it.</summary>
internal sealed record Seals(SigningKey Key, IReadOnlyList<string> Trusted)
{
    public static Seals Read(IConfiguration configuration)
    {
        var key = new SigningKey(File.ReadAllText(configuration.Need("Seal", "KeyFile")));
        return new(key, [key.PublicKey, .. configuration["Seal:TrustedKeysFile"] is { } file ? Signature.KeysIn(File.ReadAllText(file)) : []]);
    }
}
