using System.Globalization;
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
internal sealed class Visitor(IHttpContextAccessor request, IAntiforgery antiforgery, Peers peers)
{
    private string? sessionToken;

    public HttpContext Context { get; } = request.HttpContext!;

    public CancellationToken Cancel => Context.RequestAborted;

    public string Name => Context.User.Actor();

    /// <summary>A program may set this cookie to its token, and keep no other. Cookies are shared among a host's ports.</summary>
    public string BareCookie => $"lims{Context.Request.Host.Port}";

    public string FormKey => sessionToken is null ? BareFormKey : antiforgery.GetAndStoreTokens(Context).RequestToken!;

    private string BareFormKey => Hashes.OfLines("form", Context.Request.Cookies[BareCookie] ?? "");

    private string? CookieToken => sessionToken ?? Context.Request.Cookies[BareCookie];

    public static Visitor Of(HttpContext context) => context.RequestServices.GetRequiredService<Visitor>();

    /// <summary>Null where the visitor has no cookie, and so may have a bearer token.</summary>
    public async Task<string?> ReadToken()
    {
        sessionToken = await Context.GetTokenAsync(SignIn.CookieScheme, SignIn.AccessToken);
        return CookieToken;
    }

    public async Task<bool> SentFormKey()
    {
        var inHeader = Context.Request.Headers[Forms.KeyHeader].FirstOrDefault();
        // Antiforgery would otherwise look for the key in an upload, and store all of it first.
        if (sessionToken is not null)
            return (inHeader is not null || Context.Features.Get<IFormFeature>()?.Form is not null) && await antiforgery.IsRequestValidAsync(Context);
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(inHeader ?? Field(Forms.KeyField)), Encoding.UTF8.GetBytes(BareFormKey));
    }

    public bool May(string route) => Routes.RolesFor(route).Any(Context.User.IsInRole);

    public CallInvoker To(string service) => peers.OnBehalfOf(CookieToken ?? Context.Request.Headers.Authorization.ToString().Split(' ')[^1], service);

    /// <summary>A value of the posted form or else of the address; empty where there is none.</summary>
    public string Field(string name) =>
        (Context.Features.Get<IFormFeature>()?.Form?[name].FirstOrDefault() ?? Context.Request.Query[name].FirstOrDefault() ?? "").Trim();

    public double? Number(string name) => Field(name) switch
    {
        "" => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e9 => number,
        var text => throw new RefusedException($"{Words.Quote(text)} is not a number."),
    };
}
