using System.Diagnostics;
using Grpc.Core;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lims.Reporting.Console.Parts;

/// <summary>The answer to a form that changed something.</summary>
internal static class Outcomes
{
    /// <summary>The page's script sends this, and wants the next address and what to say there.</summary>
    private const string InlineHeader = "X-Inline";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <param name="next">By default the form's own page.</param>
    public static async Task<IResult> Then(this Visitor visitor, AsyncUnaryCall<V1.Added> adding, string? next = null)
    {
        var added = await adding;
        return await visitor.Then(added.Events, next, added.Warnings);
    }

    public static async Task<IResult> Then(this Visitor visitor, IList<V1.Event> added, string? next = null, IEnumerable<string>? warnings = null)
    {
        await visitor.Settled([.. added.Select(e => e.Id)]);
        var sentences = added.Select(e => e.Sentence).Distinct().DefaultIfEmpty("That was on record already.");
        return visitor.GoTo(next, [.. sentences, .. warnings?.Select(warning => $"Warning: {warning}") ?? []]);
    }

    public static IResult GoTo(this Visitor visitor, string? next, params string[] said)
    {
        var request = visitor.Context.Request;
        var from = request.GetTypedHeaders().Referer is { IsAbsoluteUri: true } page ? page.PathAndQuery : null;
        var back = RedirectHttpResult.IsLocalUrl(from) ? from : "/";
        return request.Headers.ContainsKey(InlineHeader) ? Views.Data(new Answer(next ?? back, said)) : Results.Redirect(next ?? back);
    }

    /// <summary>Pages are read from the ledger, which hears of a write a moment after it. The write stands whether or not this wait ends in time.</summary>
    public static async Task Settled(this Visitor visitor, params string[] eventIds)
    {
        var (ledger, started) = (visitor.Context.RequestServices.GetRequiredService<Ledger>(), Stopwatch.GetTimestamp());
        while ((await ledger.Holds(eventIds, visitor.Cancel)).Count < eventIds.Length && Stopwatch.GetElapsedTime(started) < Patience)
            await Task.Delay(25, visitor.Cancel);
    }

    private sealed record Answer(string Next, IReadOnlyList<string> Said);
}
