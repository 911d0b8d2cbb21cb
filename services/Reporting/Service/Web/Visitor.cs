using System.Globalization;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Pages;
using Microsoft.AspNetCore.Http.Features;

namespace Lims.Reporting.Service.Web;

/// <summary>Whoever makes a request to the console. Their cookie holds their access token, so no replica keeps a session.</summary>
internal sealed class Visitor(HttpContext context)
{
    public HttpContext Context => context;

    public CancellationToken Cancel => context.RequestAborted;

    public string Name => context.User.Actor();

    public string FormKey => Hashes.OfLines("form", TokenOf(context) ?? "");

    public static ValueTask<Visitor?> BindAsync(HttpContext context) => new(new Visitor(context));

    /// <summary>Cookies are shared among the ports of a host, where several installations may run.</summary>
    public static string CookieOf(HttpContext context) => $"lims{context.Request.Host.Port}";

    public static string? TokenOf(HttpContext context) => context.Request.Cookies[CookieOf(context)];

    public bool May(string route) => Routes.RolesFor(route).Any(context.User.IsInRole);

    public CallInvoker To(string service) => context.RequestServices.GetRequiredService<Peers>()
        .OnBehalfOf(TokenOf(context) ?? context.Request.Headers.Authorization.ToString().Split(' ')[^1], service);

    /// <summary>A value of the posted form or else of the address; empty where there is none.</summary>
    public string Field(string name) =>
        (context.Features.Get<IFormFeature>()?.Form?[name].FirstOrDefault() ?? context.Request.Query[name].FirstOrDefault() ?? "").Trim();

    public double? Number(string name) => Field(name) switch
    {
        "" => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e9 => number,
        var text => throw new RefusedException($"{Words.Quote(text)} is not a number."),
    };

    public Html Form(string action, string button, Html? fields = null, string style = "") => Html.Of($"""
        <form method="post" action="{action}" class="{style}"><input type="hidden" name="formKey" value="{FormKey}">{fields}<button>{button}</button></form>
        """);
}
