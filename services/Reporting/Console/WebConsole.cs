using System.Text.Unicode;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Messaging;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Analyses;
using Lims.Reporting.Console.Audits;
using Lims.Reporting.Console.Catalogue;
using Lims.Reporting.Console.Equipment;
using Lims.Reporting.Console.Home;
using Lims.Reporting.Console.Importing;
using Lims.Reporting.Console.Live;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Console.Studies;
using Lims.Reporting.Console.Subjects;
using Lims.Reporting.Console.Traces;
using Lims.Reporting.Console.Visits;
using Microsoft.AspNetCore.Routing;

namespace Lims.Reporting.Console;

/// <summary>The web console. Pages are read from the ledger; whatever changes something is a gRPC call under the visitor's own token.</summary>
internal static class WebConsole
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        + "form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    /// <param name="secret">The same in every replica, and known to nobody else.</param>
    public static void AddWebConsole(this WebApplicationBuilder builder, byte[] secret)
    {
        var service = ServiceSettings.Read(builder.Configuration, Services.Reporting);
        builder.Services.AddSignIn(service, builder.Configuration.Strictly<ConsoleSettings>("Console"), secret);
        builder.Services.AddRazorComponents();
        builder.Services.AddWebEncoders(encoders => encoders.TextEncoderSettings = new(UnicodeRanges.All));
        builder.Services.AddSingleton<Overviews>();
    }

    /// <summary>Before access is checked, so that a refusal is a page too.</summary>
    public static void UseWebConsole(this WebApplication app) => app.Use((context, next) => IsGrpc(context) ? next(context) : Guard(context, next));

    public static void MapWebConsole(this WebApplication app)
    {
        // After access is checked, since a form's key is bound to its visitor.
        app.Use(async (context, next) =>
            await (IsForm(context) && !await Forms.HasItsKey(Visitor.Of(context)) ? Refuse(context, 403, Forms.Refusal) : next(context)));
        app.Use(async (context, next) =>
        {
            await PageGate.Check(context);
            await next(context);
        });
        StaticAssets.Map(app);
        SignIn.Map(app);
        PeopleRoutes.Map(app);
        HomeRoutes.Map(app);
        ListRoutes.Map(app);
        StudyRoutes.Map(app);
        SetupRoutes.Map(app);
        ProtocolRoutes.Map(app);
        Downloads.Map(app);
        SubjectRoutes.Map(app);
        VisitRoutes.Map(app);
        EquipmentRoutes.Map(app);
        CalibrationRoutes.Map(app);
        UploadRoutes.Map(app);
        LiveRoutes.Map(app);
        ResultRoutes.Map(app);
        SignalRoutes.Map(app);
        ReviewRoutes.Map(app);
        AuditRoutes.Map(app);
        SignRoutes.Map(app);
    }

    public static bool IsGrpc(HttpContext context) => HttpProtocol.IsHttp2(context.Request.Protocol);

    private static bool IsForm(HttpContext context) => !IsGrpc(context) && HttpMethods.IsPost(context.Request.Method);

    private static async Task Guard(HttpContext context, RequestDelegate next)
    {
        var headers = context.Response.Headers;
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions) = (Policy, "nosniff");
        (headers.CacheControl, headers["Referrer-Policy"]) = ("no-cache, no-store", "same-origin");
        try
        {
            await (IsForm(context) && Forms.IsFromElsewhere(context.Request) ? Refuse(context, 403, Forms.Refusal) : next(context));
            if (context.Response is not { HasStarted: false, StatusCode: 401 or 403 or 404 }) return;
            await (context.Response.StatusCode switch
            {
                401 => SignIn.Page(context.RequestServices.GetRequiredService<ConsoleSettings>(), 401).ExecuteAsync(context),
                403 when context.GetEndpoint() is RouteEndpoint => Refuse(context, 403, AccessSetup.WhyRefused(context)),
                _ => Refuse(context, 404, "There is no such page."),
            });
        }
        catch (Exception error) when (!context.Response.HasStarted && Explain(error) is var (status, sentence))
        {
            await Refuse(context, status, sentence);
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

    private static Task Refuse(HttpContext context, int status, string sentence)
    {
        var wantsPage = context.Request.Headers.Accept.ToString().Contains("text/html");
        var answer = wantsPage ? Views.Page<RefusalPage, string>(sentence, status) : Results.Text(sentence, "text/plain; charset=utf-8", statusCode: status);
        return answer.ExecuteAsync(context);
    }
}
