using System.Security.Claims;
using System.Security.Cryptography;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Lims.Hosting.Access;

/// <summary>Issues the tokens of a local installation.</summary>
internal sealed class LocalIssuer(string privateKeyFile)
{
    private const string Owner = "owner", InvitedBy = "invited_by", Invitation = "invitation", RenewUntil = "renew_until";

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(12), LongestSignIn = TimeSpan.FromDays(7);

    private static long LastRenewal => (DateTimeOffset.UtcNow + LongestSignIn).ToUnixTimeSeconds();

    /// <summary>Null where an outside issuer is in charge, or the service was not given the key.</summary>
    public static LocalIssuer? Of(AuthSettings auth) => auth is { Authority: null, IssuerKeyFile: { } file } ? new(file) : null;

    public static bool IsOwner(ClaimsPrincipal user) => Claim(user, Owner) is not null;

    public static string? InviterOf(ClaimsPrincipal user) => Claim(user, InvitedBy);

    /// <summary>The id of the event that invited the user.</summary>
    public static string? InvitationOf(ClaimsPrincipal user) => Claim(user, Invitation);

    /// <summary>A token that is never renewed, unless its further claims say so.</summary>
    public string Token(string user, IEnumerable<string> roles, TimeSpan lifetime, Dictionary<string, object>? claims = null)
    {
        using var key = ECDsa.Create();
        key.ImportFromPem(File.ReadAllText(privateKeyFile));
        var signing = new SigningCredentials(new ECDsaSecurityKey(key), SecurityAlgorithms.EcdsaSha256)
        {
            CryptoProviderFactory = new() { CacheSignatureProviders = false },
        };
        return new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(new SecurityTokenDescriptor
        {
            Issuer = AuthSettings.LocalIssuer,
            Audience = AuthSettings.DefaultAudience,
            Expires = DateTime.UtcNow + lifetime,
            Claims = new Dictionary<string, object>(claims ?? []) { ["sub"] = user, ["roles"] = roles.ToArray() },
            SigningCredentials = signing,
        });
    }

    public string ForOwner(string user, TimeSpan? lifetime = null) =>
        Token(user, Roles.OfPeople, lifetime ?? Lifetime, new() { [Owner] = "yes", [RenewUntil] = LastRenewal });

    public string ForGuest(TrailEvent invitation, TimeSpan? lifetime = null)
    {
        var (name, roles) = invitation.As<PersonInvited>();
        return Token(name, roles, lifetime ?? Lifetime, new() { [InvitedBy] = invitation.Actor, [Invitation] = invitation.Id, [RenewUntil] = LastRenewal });
    }

    /// <summary>The successor of a valid token that is half used up; null where none is due.</summary>
    public string? Renewed(ClaimsPrincipal user)
    {
        TimeSpan Until(string claim) => DateTimeOffset.FromUnixTimeSeconds(long.Parse(Claim(user, claim) ?? "0")) - DateTimeOffset.UtcNow;
        var (left, allowed) = (Until("exp"), Until(RenewUntil));
        if (left > Lifetime / 2 || allowed < left + TimeSpan.FromMinutes(1)) return null;
        var kept = user.Claims.Where(claim => claim.Type is Owner or InvitedBy or Invitation or RenewUntil)
            .ToDictionary(claim => claim.Type, claim => (object)claim.Value);
        return Token(user.Actor(), Roles.OfPeople.Where(user.IsInRole), allowed < Lifetime ? allowed : Lifetime, kept);
    }

    // Another issuer may use these names for something else.
    private static string? Claim(ClaimsPrincipal user, string name) => user.FindFirst(name) is { Issuer: AuthSettings.LocalIssuer } claim ? claim.Value : null;
}
