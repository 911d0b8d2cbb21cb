using System.Security.Claims;
using Lims.Contracts;
using Lims.Reporting.Console.Parts;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;

namespace Lims.Reporting.Console.Access;

/// <summary>Puts an access token in a cookie: from <c>lims open</c>, or from the issuer. The token is checked on every request.</summary>
internal static class SignIn
{
    public const string Path = "/sign-in";
    public const string ReturnPath = $"{Path}/back";
    public const string CookieScheme = CookieAuthenticationDefaults.AuthenticationScheme;
    public const string AccessToken = "access_token";
    private const int LongestToken = 12_000;

    public static void Map(WebApplication app)
    {
        app.MapGet(Path, (ConsoleSettings settings) => Page(settings, StatusCodes.Status200OK)).AllowAnonymous();
        app.MapPost(Path, (Visitor visitor) => Admit(visitor.Context, visitor.Field("token"))).AllowAnonymous();
        app.MapGet($"{Path}/start", Start).AllowAnonymous();
        // The issuer's handler answers this first, where there is one.
        app.MapGet(ReturnPath, IResult () => throw NoIssuer()).AllowAnonymous();
        app.MapPost("/sign-out", Leave).AllowAnonymous();
    }

    public static IResult Page(ConsoleSettings settings, int status) => Views.Page<SignInPage, bool>(settings.ClientId is not null, status);

    public static async Task Admit(HttpContext context, string token)
    {
        if (token.Length > LongestToken) throw new RefusedException("The token is too long for a cookie; let the issuer put fewer claims in it.");
        var ticket = new AuthenticationProperties();
        ticket.StoreTokens([new() { Name = AccessToken, Value = token }]);
        // The cookie says nothing of its own about who this is.
        await context.SignInAsync(CookieScheme, new(new ClaimsIdentity(CookieScheme)), ticket);
        context.Response.Redirect("/");
    }

    private static RefusedException NoIssuer() => new("This console has no issuer; sign in with `lims open`.");

    private static async Task<IResult> Start(IAuthenticationSchemeProvider schemes) =>
        await schemes.GetSchemeAsync(OpenIdConnectDefaults.AuthenticationScheme) is { } issuer
            ? Results.Challenge(new() { RedirectUri = "/" }, [issuer.Name])
            : throw NoIssuer();

    private static async Task<IResult> Leave(Visitor visitor)
    {
        await visitor.Context.SignOutAsync(CookieScheme);
        visitor.Context.Response.Cookies.Delete(visitor.BareCookie);
        return Results.Redirect(Path);
    }
}
