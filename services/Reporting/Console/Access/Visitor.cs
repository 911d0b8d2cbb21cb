using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Hosting.Rpc;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Features;

namespace Lims.Reporting.Console.Access;

/// <summary>Whoever makes a request to the console. Their cookie holds their access token, so no replica keeps a session.</summary>
internal sealed class Visitor(IHttpContextAccessor request, IAntiforgery antiforgery, Peers peers, Renewal renewal)
{
    private string? sessionToken;

    public HttpContext Context { get; } = request.HttpContext!;

    public CancellationToken Cancel => Context.RequestAborted;

    public string Name => Context.User.Actor();

    /// <summary>A program may set this cookie to its token, and keep no other. Cookies are shared among a host's ports.</summary>
    public string BareCookie => $"lims{Context.Request.Host.Port}";

    /// <summary>What the browser's cookie holds; null for a program that shows its token.</summary>
    public AuthenticationProperties? Session { get; private set; }

    public string FormKey => sessionToken is null ? BareFormKey : antiforgery.GetAndStoreTokens(Context).RequestToken!;

    private string BareFormKey => Hashes.OfLines("form", Context.Request.Cookies[BareCookie] ?? "");

    private string? CookieToken => sessionToken ?? Context.Request.Cookies[BareCookie];

    public static Visitor Of(HttpContext context) => context.RequestServices.GetRequiredService<Visitor>();

    /// <summary>Null where the visitor has no cookie, and so may have a bearer token.</summary>
    public async Task<string?> ReadToken()
    {
        Session = (await Context.AuthenticateAsync(SignIn.CookieScheme)).Properties;
        if (Session is not null && await renewal.AtIssuer(Session)) await SignIn.Keep(Context, Session);
        sessionToken = Session?.GetTokenValue(SignIn.AccessToken);
        return CookieToken;
    }

    public async Task<bool> SentFormKey()
    {
        var inHeader = Context.Request.Headers[Forms.KeyHeader].FirstOrDefault();
        // Antiforgery would otherwise look for the key in an upload, and store all of it first.
        if (sessionToken is not null)
            return (inHeader is not null || Context.Features.Get<IFormFeature>()?.Form is not null) && await antiforgery.IsRequestValidAsync(Context);
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(inHeader ?? this.Field(Forms.KeyField)), Encoding.UTF8.GetBytes(BareFormKey));
    }

    public bool May(string route) => Routes.RolesFor(route).Any(Context.User.IsInRole);

    public Task<ClosedStudies> Closed() => Context.Closed();

    public CallInvoker To(string service) => peers.OnBehalfOf(CookieToken ?? Context.Request.Headers.Authorization.ToString().Split(' ')[^1], service);
}
