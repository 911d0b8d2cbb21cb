using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Service.Web;

/// <summary>The console's client at the issuer, each setting as <c>Console__Name</c>.</summary>
internal sealed class ConsoleSettings
{
    /// <summary>Where users reach the console, such as https://lims.example.org.</summary>
    public string? Address { get; set; }

    public string? ClientId { get; set; }

    public string? ClientSecret { get; set; }

    public string Scope { get; set; } = "openid";
}

/// <summary>
/// Puts an access token in a cookie: from <c>lims open</c>, or from the issuer by the code flow with PKCE. The token is checked on every request.
/// ASP.NET's own handler is not used, since it needs keys that all replicas share.
/// </summary>
internal static class SignIn
{
    public const string Path = "/sign-in";

    private const string VerifierCookie = "lims-verifier";

    public static void Map(WebApplication app)
    {
        app.MapGet(Path, (Visitor visitor) => Page(visitor, 200)).AllowAnonymous();
        app.MapPost(Path, (Visitor visitor) => Admit(visitor, visitor.Field("token"))).AllowAnonymous();
        app.MapGet($"{Path}/start", Start).AllowAnonymous();
        app.MapGet($"{Path}/back", Back).AllowAnonymous();
        app.MapPost("/sign-out", (HttpContext context) =>
        {
            context.Response.Cookies.Delete(Visitor.CookieOf(context));
            return Results.Redirect(Path);
        }).AllowAnonymous();
    }

    public static IResult Page(Visitor visitor, int status) => Layout.Page(
        visitor, "Sign in",
        Html.Of($"""
            <p>{(Settings(visitor).ClientId is null
                ? Html.Of($"Run <code>lims open</code> in a terminal; it signs you in.")
                : Layout.Link($"{Path}/start", "Sign in with your organisation's account"))}</p>
            <form method="post" action="{Path}" id="sign-in" hidden><input name="token"></form>
            """),
        "sign-in", status);

    private static ConsoleSettings Settings(Visitor visitor) => visitor.Context.RequestServices.GetRequiredService<ConsoleSettings>();

    private static Issuer IssuerOf(Visitor visitor, ServiceSettings service) =>
        service.Auth.Authority is { } authority && Settings(visitor) is { ClientId: not null, Address: not null }
        ? new(authority)
        : throw new RefusedException("This console has no issuer; sign in with `lims open`.");

    private static string Return(Visitor visitor) => $"{Settings(visitor).Address!.TrimEnd('/')}{Path}/back";

    private static CookieOptions Private(Visitor visitor) => new()
    {
        HttpOnly = true,
        SameSite = SameSiteMode.Lax,
        Secure = Settings(visitor).Address?.StartsWith("https:", StringComparison.Ordinal) == true,
    };

    private static IResult Admit(Visitor visitor, string token)
    {
        if (token.Length > 4000) throw new RefusedException("The token is too long for a cookie; let the issuer put fewer claims in it.");
        visitor.Context.Response.Cookies.Append(Visitor.CookieOf(visitor.Context), token, Private(visitor));
        return Results.Redirect("/");
    }

    private static async Task<IResult> Start(Visitor visitor, ServiceSettings service, ConsoleSettings console)
    {
        using var issuer = IssuerOf(visitor, service);
        var verifier = RandomNumberGenerator.GetHexString(64);
        visitor.Context.Response.Cookies.Append(VerifierCookie, verifier, Private(visitor));
        return Results.Redirect(Layout.Address(
            await issuer.Endpoint("authorization_endpoint", visitor.Cancel),
            ("response_type", "code"), ("client_id", console.ClientId), ("redirect_uri", Return(visitor)), ("scope", console.Scope),
            ("state", Hashes.OfLines("state", verifier)),
            ("code_challenge", Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(verifier)))), ("code_challenge_method", "S256")));
    }

    private static async Task<IResult> Back(Visitor visitor, ServiceSettings service, ConsoleSettings console)
    {
        using var issuer = IssuerOf(visitor, service);
        if (visitor.Context.Request.Cookies[VerifierCookie] is not { } verifier || visitor.Field("state") != Hashes.OfLines("state", verifier))
            throw new RefusedException("This sign-in did not start in this browser; start it again.");
        visitor.Context.Response.Cookies.Delete(VerifierCookie);
        Dictionary<string, string> form = new()
        {
            ["grant_type"] = "authorization_code",
            ["code"] = visitor.Field("code"),
            ["redirect_uri"] = Return(visitor),
            ["client_id"] = console.ClientId!,
            ["code_verifier"] = verifier,
        };
        if (console.ClientSecret is { } secret) form["client_secret"] = secret;
        var reply = await issuer.Post("token_endpoint", form, visitor.Cancel);
        return reply.TryGetProperty("access_token", out var token)
            ? Admit(visitor, token.GetString()!)
            : throw new RefusedException(
                $"The issuer did not sign you in: {(visitor.Field("error") is { Length: > 0 } error ? error : Issuer.ErrorOf(reply))}.");
    }
}
