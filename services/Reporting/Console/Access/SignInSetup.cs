using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace Lims.Reporting.Console.Access;

internal static class SignInSetup
{
    /// <param name="secret">The same in every replica, and known to nobody else.</param>
    public static IServiceCollection AddSignIn(this IServiceCollection services, ServiceSettings service, ConsoleSettings console, byte[] secret)
    {
        services.AddDataProtection().SetApplicationName("lims").DisableAutomaticKeyGeneration()
            .AddKeyManagementOptions(keys => keys.XmlRepository = new SharedKeyRing(secret));
        services.AddAntiforgery(forms =>
        {
            (forms.FormFieldName, forms.HeaderName, forms.SuppressXFrameOptionsHeader) = (Forms.KeyField, Forms.KeyHeader, true);
            Guard(forms.Cookie, "forms");
            // Antiforgery refuses to run behind a gateway that ends TLS if its cookie must be secure. The cookie is no secret without the session's.
            forms.Cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
        });
        services.Configure<JwtBearerOptions>(JwtBearerDefaults.AuthenticationScheme, jwt =>
            (jwt.Events.OnMessageReceived, jwt.Events.OnTokenValidated) = (TakeFromCookie, RenewLocally));

        var schemes = services.AddAuthentication(JwtBearerDefaults.AuthenticationScheme).AddCookie(session => Guard(session.Cookie, "session"));
        if (service.Auth.Authority is { } authority && console is { ClientId: not null, Address: not null })
        {
            schemes.AddOpenIdConnect(issuer =>
            {
                UseCodeFlow(issuer, authority, console);
                Guard(issuer.CorrelationCookie, "correlation.");
                Guard(issuer.NonceCookie, "nonce.");
            });
        }

        return services.AddSingleton(console).AddHttpContextAccessor().AddScoped<Visitor>()
            .AddSingleton<Renewal>().AddSingleton<Passphrases>().AddScoped<Identification>();

        // Cookies are shared among the ports of a host, where several installations may run.
        void Guard(CookieBuilder cookie, string name)
        {
            (cookie.Name, cookie.HttpOnly, cookie.SameSite) = ($"lims-{service.HttpPort}-{name}", true, SameSiteMode.Lax);
            cookie.SecurePolicy = console.Address?.StartsWith("https:", StringComparison.Ordinal) == true ? CookieSecurePolicy.Always : CookieSecurePolicy.None;
        }
    }

    private static async Task TakeFromCookie(Microsoft.AspNetCore.Authentication.JwtBearer.MessageReceivedContext received)
    {
        if (!WebConsole.IsGrpc(received.HttpContext)) received.Token = await Visitor.Of(received.HttpContext).ReadToken();
    }

    private static async Task RenewLocally(Microsoft.AspNetCore.Authentication.JwtBearer.TokenValidatedContext validated)
    {
        var context = validated.HttpContext;
        if (!WebConsole.IsGrpc(context)) await context.RequestServices.GetRequiredService<Renewal>().Locally(Visitor.Of(context), validated.Principal!);
    }

    private static async Task Admit(TicketReceivedContext received)
    {
        const int ClockSkewSeconds = 30;
        received.HandleResponse();
        var (granted, session) = (received.Properties!, new AuthenticationProperties());
        SignIn.Store(session, granted.GetTokenValue(SignIn.AccessToken) ?? "", granted.GetTokenValue(SignIn.RefreshToken));
        if (granted.GetString(SignIn.AskedAgainAt) is { } asked)
        {
            // The request to ask again passes through the browser, where it could be taken out.
            if (!long.TryParse(received.Principal?.FindFirst("auth_time")?.Value, out var shown) || shown < long.Parse(asked) - ClockSkewSeconds)
                throw new RefusedException("The issuer did not ask for your credentials again, so nothing can be signed.");
            session.SetString(Identification.ConfirmedAt, $"{DateTimeOffset.UtcNow:O}");
        }
        await SignIn.Keep(received.HttpContext, session);
        received.Response.Redirect(received.ReturnUri ?? "/");
    }

    private static void UseCodeFlow(OpenIdConnectOptions issuer, string authority, ConsoleSettings console)
    {
        var isLoopback = new Uri(authority).IsLoopback;
        (issuer.Authority, issuer.RequireHttpsMetadata) = (authority, !isLoopback);
        (issuer.ClientId, issuer.ClientSecret) = (console.ClientId, console.ClientSecret);
        (issuer.ResponseType, issuer.ResponseMode) = (OpenIdConnectResponseType.Code, OpenIdConnectResponseMode.Query);
        (issuer.CallbackPath, issuer.SignInScheme) = (SignIn.ReturnPath, SignIn.CookieScheme);
        (issuer.SaveTokens, issuer.DisableTelemetry, issuer.MapInboundClaims) = (true, true, false);
        issuer.PushedAuthorizationBehavior = PushedAuthorizationBehavior.Disable;
        issuer.BackchannelHttpHandler = new SocketsHttpHandler { UseProxy = !isLoopback };
        // These routes would let any page sign a visitor out.
        issuer.RemoteSignOutPath = issuer.SignedOutCallbackPath = PathString.Empty;
        issuer.Scope.Clear();
        foreach (var scope in console.Scope.Split(' ', StringSplitOptions.RemoveEmptyEntries).Union(["openid"])) issuer.Scope.Add(scope);

        issuer.Events.OnRedirectToIdentityProvider = leaving =>
        {
            // Behind a gateway, the request's own scheme and host are not the user's.
            leaving.ProtocolMessage.RedirectUri = console.Address!.TrimEnd('/') + SignIn.ReturnPath;
            return Task.CompletedTask;
        };
        issuer.Events.OnTicketReceived = Admit;
        issuer.Events.OnRemoteFailure = failed => throw Explained(failed.Failure);
    }

    private static Exception Explained(Exception? failure) => failure switch
    {
        not null when Outages.IsOutage(failure) => failure,
        not null when failure.Data["error"] is string error => new RefusedException($"The issuer did not sign you in: {error}."),
        SecurityTokenException or OpenIdConnectProtocolException => new RefusedException($"The issuer's answer cannot be used: {failure.Message}"),
        _ => new RefusedException("This sign-in did not start in this browser; start it again."),
    };
}
