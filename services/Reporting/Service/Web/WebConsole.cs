using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Service.Web.Pages;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Net.Http.Headers;

namespace Lims.Reporting.Service.Web;

/// <summary>The web console. Pages are read from the ledger; whatever changes something is a gRPC call under the visitor's own token.</summary>
internal static class WebConsole
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        + "form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    private static readonly Dictionary<string, byte[]> Assets = ReadAssets();

    public static IServiceCollection AddWebConsole(this IServiceCollection services, IConfiguration configuration) => services
        .AddSingleton(configuration.Strictly<ConsoleSettings>("Console"))
        .AddSingleton<IMemoryCache>(new MemoryCache(new MemoryCacheOptions { SizeLimit = 128 << 20 }))
        .Configure<JwtBearerOptions>(JwtBearerDefaults.AuthenticationScheme, jwt => jwt.Events.OnMessageReceived = received =>
        {
            if (!IsGrpc(received.HttpContext)) received.Token = Visitor.TokenOf(received.HttpContext);
            return Task.CompletedTask;
        });

    public static void UseWebConsole(this WebApplication app) => app.Use((context, next) => IsGrpc(context) ? next(context) : Guard(context, next));

    public static void MapWebConsole(this WebApplication app)
    {
        app.MapGet("/assets/{name}", Asset).AllowAnonymous();
        SignIn.Map(app);
        ListPages.Map(app);
        UploadPage.Map(app);
        LivePage.Map(app);
        ResultPage.Map(app);
        SignalPages.Map(app);
        AuditPage.Map(app);
    }

    /// <summary>Gives a page the roles of the gRPC route that it stands for.</summary>
    public static RouteHandlerBuilder Like(this RouteHandlerBuilder page, string route) => page.WithMetadata(new SameRolesAs(route));

    private static bool IsGrpc(HttpContext context) => HttpProtocol.IsHttp2(context.Request.Protocol);

    private static async Task Guard(HttpContext context, RequestDelegate next)
    {
        var (headers, visitor) = (context.Response.Headers, new Visitor(context));
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl, headers["Referrer-Policy"]) =
            (Policy, "nosniff", "no-store", "same-origin");
        try
        {
            if (HttpMethods.IsPost(context.Request.Method) && !await IsFromOwnPage(visitor))
            {
                await Refuse(visitor, StatusCodes.Status403Forbidden, "That form did not come from this console, or is out of date; load its page again.");
                return;
            }
            await next(context);
            if (context.Response is not { HasStarted: false, StatusCode: 401 or 403 or 404 }) return;
            await (context.Response.StatusCode switch
            {
                401 => SignIn.Page(visitor, 401).ExecuteAsync(context),
                403 when context.GetEndpoint() is RouteEndpoint => Refuse(visitor, 403, AccessSetup.WhyRefused(context)),
                _ => Refuse(visitor, 404, "There is no such page."),
            });
        }
        catch (Exception error) when (!context.Response.HasStarted && Explain(error) is var (status, sentence))
        {
            await Refuse(visitor, status, sentence);
        }
    }

    private static (int Status, string Sentence)? Explain(Exception error) => error switch
    {
        NotOnRecordException => (404, error.Message),
        RefusedException => (422, error.Message),
        RpcException { StatusCode: StatusCode.PermissionDenied } rpc => (403, rpc.Status.Detail),
        RpcException { StatusCode: StatusCode.NotFound or StatusCode.FailedPrecondition or StatusCode.ResourceExhausted } rpc => (422, rpc.Status.Detail),
        _ when Outages.IsOutage(error) => (503, "A service or server does not answer; try again in a moment."),
        _ => null,
    };

    private static Task Refuse(Visitor visitor, int status, string sentence) => (
        visitor.Context.Request.Headers.Accept.ToString().Contains("text/html")
            ? Layout.Page(visitor, "Not done", Html.Of($"<p class=\"banner\" role=\"alert\">{sentence}</p><p>Go back to try again.</p>"), status: status)
            : Results.Text(sentence, "text/plain; charset=utf-8", statusCode: status)).ExecuteAsync(visitor.Context);

    // Browsers say where a request comes from. Forms also carry a key that only this visitor's pages hold.
    private static async Task<bool> IsFromOwnPage(Visitor visitor)
    {
        var request = visitor.Context.Request;
        if (request.Headers["Sec-Fetch-Site"] is [not "same-origin"]) return false;
        if (request.Headers.Origin is [{ } origin] && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase)) return false;
        if (request.ContentType?.StartsWith("application/x-www-form-urlencoded", StringComparison.Ordinal) == true) await request.ReadFormAsync(visitor.Cancel);
        var sent = request.Headers["X-Form-Key"].FirstOrDefault() ?? visitor.Field("formKey");
        // A stop must work from a page that is older than the latest sign-in.
        if (request.Path == "/stop" && request.Headers.Origin.Count > 0) return true;
        return request.Path == SignIn.Path || CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(sent), Encoding.UTF8.GetBytes(visitor.FormKey));
    }

    private static IResult Asset(string name, HttpResponse response)
    {
        if (!Assets.TryGetValue(name, out var bytes)) return Results.NotFound();
        response.Headers.CacheControl = "no-cache";
        var type = name.EndsWith(".css", StringComparison.Ordinal) ? "text/css" : "text/javascript";
        return Results.Bytes(bytes, $"{type}; charset=utf-8", entityTag: new EntityTagHeaderValue($"\"{typeof(WebConsole).Module.ModuleVersionId:N}\""));
    }

    private static Dictionary<string, byte[]> ReadAssets() => new[] { typeof(WebConsole).Assembly, typeof(Html).Assembly }
        .SelectMany(assembly => assembly.GetManifestResourceNames().Select(name =>
        {
            using var reader = new BinaryReader(assembly.GetManifestResourceStream(name)!);
            return (name, reader.ReadBytes((int)reader.BaseStream.Length));
        })).ToDictionary();
}
