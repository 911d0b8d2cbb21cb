using System.Security.Claims;
using Lims.Contracts;
using Lims.Reporting.Console.Parts;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lims.Reporting.Console.Access;

/// <summary>Puts an access token in a cookie: from <c>lims open</c>, or from the issuer. The token is checked on every request.</summary>
internal static class SignIn
{
    public const string Path = "/sign-in";
    public const string ReturnPath = $"{Path}/back";
    public const string CookieScheme = CookieAuthenticationDefaults.AuthenticationScheme;
    public const string AccessToken = "access_token", RefreshToken = "refresh_token";

    /// <summary>In a sign-in under way: since when the issuer must have asked for credentials.</summary>
    public const string AskedAgainAt = "again";
    private const int LongestToken = 12_000;

    public static void Map(WebApplication app)
    {
        app.MapGet(Path, (ConsoleSettings settings) => Page(settings, StatusCodes.Status200OK)).AllowAnonymous();
        app.MapPost(Path, FromLink).AllowAnonymous();
        app.MapGet($"{Path}/start", (IAuthenticationSchemeProvider schemes) => ToIssuer(schemes, new() { RedirectUri = "/" })).AllowAnonymous();
        app.MapGet($"{Path}/again", Again).Like(Rights.Catalogue);
        // The issuer's handler answers this first, where there is one.
        app.MapGet(ReturnPath, IResult () => throw NoIssuer()).AllowAnonymous();
        app.MapPost("/sign-out", Leave).AllowAnonymous();
    }

    public static IResult Page(ConsoleSettings settings, int status) => Views.Page<SignInPage, bool>(settings.ClientId is not null, status);

    public static void Store(AuthenticationProperties session, string access, string? refresh)
    {
        if (access.Length > LongestToken) throw new RefusedException("The token is too long for a cookie; let the issuer put fewer claims in it.");
        AuthenticationToken[] tokens = [new() { Name = AccessToken, Value = access }, new() { Name = RefreshToken, Value = refresh ?? "" }];
        session.StoreTokens(refresh is null ? tokens[..1] : tokens);
    }

    // The cookie says nothing of its own about who this is.
    public static Task Keep(HttpContext context, AuthenticationProperties session) =>
        context.SignInAsync(CookieScheme, new(new ClaimsIdentity(CookieScheme)), session);

    private static RefusedException NoIssuer() => new("This console has no issuer; sign in with `lims open`.");

    private static async Task<IResult> FromLink(Visitor visitor)
    {
        var session = new AuthenticationProperties();
        Store(session, visitor.Field("token"), refresh: null);
        await Keep(visitor.Context, session);
        return Results.Redirect("/");
    }

    private static Task<IResult> Again(Visitor visitor, IAuthenticationSchemeProvider schemes, TimeProvider clock)
    {
        var back = RedirectHttpResult.IsLocalUrl(visitor.Field("back")) ? visitor.Field("back") : "/";
        var challenge = new OpenIdConnectChallengeProperties { RedirectUri = back, Prompt = "login", MaxAge = TimeSpan.Zero };
        challenge.Items[AskedAgainAt] = $"{clock.GetUtcNow().ToUnixTimeSeconds()}";
        return ToIssuer(schemes, challenge);
    }

    private static async Task<IResult> ToIssuer(IAuthenticationSchemeProvider schemes, AuthenticationProperties challenge) =>
        await schemes.GetSchemeAsync(OpenIdConnectDefaults.AuthenticationScheme) is { } issuer
            ? Results.Challenge(challenge, [issuer.Name])
            : throw NoIssuer();

    private static async Task<IResult> Leave(Visitor visitor)
    {
        await visitor.Context.SignOutAsync(CookieScheme);
        visitor.Context.Response.Cookies.Delete(visitor.BareCookie);
        return Results.Redirect(Path);
    }
}
