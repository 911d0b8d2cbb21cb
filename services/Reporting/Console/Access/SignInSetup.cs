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
        services.Configure<JwtBearerOptions>(JwtBearerDefaults.AuthenticationScheme, jwt => jwt.Events.OnMessageReceived = TakeFromCookie);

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

        return services.AddSingleton(console).AddHttpContextAccessor().AddScoped<Visitor>();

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

    private static void UseCodeFlow(OpenIdConnectOptions issuer, string authority, ConsoleSettings console)
    {
        var isLoopback = new Uri(authority).IsLoopback;
        (issuer.Authority, issuer.RequireHttpsMetadata) = (authority, !isLoopback);
        (issuer.ClientId, issuer.ClientSecret) = (console.ClientId, console.ClientSecret);
        (issuer.ResponseType, issuer.ResponseMode) = (OpenIdConnectResponseType.Code, OpenIdConnectResponseMode.Query);
        (issuer.CallbackPath, issuer.SignInScheme) = (SignIn.ReturnPath, SignIn.CookieScheme);
        (issuer.SaveTokens, issuer.DisableTelemetry) = (true, true);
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
        issuer.Events.OnTicketReceived = received =>
        {
            received.HandleResponse();
            return SignIn.Admit(received.HttpContext, received.Properties!.GetTokenValue(SignIn.AccessToken) ?? "");
        };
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
