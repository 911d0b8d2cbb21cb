using Lims.Hosting.Access;
using Microsoft.AspNetCore.Http.Features;

namespace Lims.Reporting.Console.Access;

/// <summary>Pages read the ledger themselves, so whatever a request names goes through the gate for closed studies, as a gRPC call's would.</summary>
internal static class PageGate
{
    private static readonly string[] IdFields = ["id", "other"];

    /// <summary>A stop waits for nothing, and an admin may name members from outside.</summary>
    private static readonly string[] Ungated = ["/stop", "/study/members"];

    public static Task Check(HttpContext context)
    {
        var request = context.Request;
        if (WebConsole.IsGrpc(context) || Visitor.Of(context).Name == "" || Ungated.Contains(request.Path.Value)) return Task.CompletedTask;

        var form = context.Features.Get<IFormFeature>()?.Form;
        IEnumerable<string> Under(string name) =>
            request.Query[name].Concat(form?[name] ?? default).Append(request.RouteValues[name] as string).OfType<string>();
        var gate = context.RequestServices.GetRequiredService<StudyGate>();
        return gate.Check(context.User, [.. Under("study")], [.. IdFields.SelectMany(Under)], context.RequestAborted);
    }
}
