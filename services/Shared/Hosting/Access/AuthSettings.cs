namespace Lims.Hosting.Access;

/// <summary>Whose tokens a service accepts, and how it gets its own; each as <c>Lims__Auth__Name</c>.</summary>
internal sealed class AuthSettings
{
    public const string LocalIssuer = "lims-local";
    public const string DefaultAudience = "lims";

    /// <summary>The address of an OpenID Connect issuer.</summary>
    public string? Authority { get; set; }

    /// <summary>A PEM file with the public key of a local installation's issuer.</summary>
    public string? PublicKeyFile { get; set; }

    /// <summary>Its private key, with which Reporting invites people and renews their sign-ins.</summary>
    public string? IssuerKeyFile { get; set; }

    public string Audience { get; set; } = DefaultAudience;

    public string RoleClaim { get; set; } = "roles";

    /// <summary>The claim that becomes an event's actor. It must be one that users cannot choose; <c>sub</c> stands in where it is absent.</summary>
    public string NameClaim { get; set; } = "sub";

    /// <summary>A file with this service's own token, read at each call.</summary>
    public string? TokenFile { get; set; }

    /// <summary>This service's client at the issuer.</summary>
    public string? ClientId { get; set; }

    public string? ClientSecret { get; set; }

    /// <summary>What that client asks for. Entra ID gives no token without it.</summary>
    public string? Scope { get; set; }
}
