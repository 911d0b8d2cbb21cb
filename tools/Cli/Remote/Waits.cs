using Grpc.Core;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Results;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Waiting for a result, and finding out why it does not come.</summary>
internal static class Waits
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10), BeforeAskingWhy = TimeSpan.FromSeconds(10);

    /// <summary>Waits for an analysis to end, through any restart of the services.</summary>
    /// <param name="isKnown">Whether the id came from a service, so that it will reach the ledger however long that takes.</param>
    public static async Task<AnalysisResult> Await(this Connection lims, string id, CancellationToken cancel, bool isKnown = true)
    {
        var (deadline, stage, told) = (DateTime.UtcNow + Patience, Services.Reporting, "");
        var watching = Watch();
        using var rounds = new CancellationTokenSource();
        while (await Task.WhenAny(watching, Task.Delay(BeforeAskingWhy, rounds.Token)) != watching)
        {
            var asking = lims.WhyWaiting(stage, cancel);
            if (await Task.WhenAny(watching, asking) != watching && await asking is var why && why != told) Output.Progress(told = why);
        }
        await rounds.CancelAsync();
        return await watching ?? throw new RefusedException(
            $"Analysis {id} still waits for {stage} after {Patience.TotalMinutes} minutes. {told} See `lims status`, then `lims result {id}`.");

        async Task<AnalysisResult?> Watch()
        {
            while (DateTime.UtcNow < deadline)
            {
                try
                {
                    using var watch = lims.Results.WatchResult(new() { Id = id }, deadline: deadline, cancellationToken: cancel);
                    await foreach (var update in watch.ResponseStream.ReadAllAsync(cancel))
                    {
                        var result = Json.Read<AnalysisResult>(update.Json);
                        if (result.State != AnalysisState.Running) return result;
                        if (result.Stage != stage) Output.Progress($"In {stage = result.Stage}…");
                    }
                }
                catch (RpcException error) when (MayPass(error) && !cancel.IsCancellationRequested)
                {
                    await Task.Delay(500, cancel);
                }
            }
            return null;
        }

        bool MayPass(RpcException error) => Calls.MayPass(error) || (isKnown && error.StatusCode == StatusCode.NotFound);
    }

    /// <summary>Null where the service does not answer.</summary>
    public static async Task<Vitals?> VitalsOf(this Connection lims, string service, CancellationToken cancel)
    {
        try
        {
            return await lims.Operations(service).GetVitalsAsync(new(), deadline: DateTime.UtcNow.AddSeconds(20), cancellationToken: cancel);
        }
        catch (RpcException away) when (away.StatusCode is not (StatusCode.Unauthenticated or StatusCode.PermissionDenied))
        {
            return null;
        }
    }

    private static async Task<string> WhyWaiting(this Connection lims, string stage, CancellationToken cancel)
    {
        try
        {
            return await lims.VitalsOf(stage, cancel) switch
            {
                null => $"Waiting, since {stage} does not answer, or cannot reach its database or the broker.",
                { Failed: > 0 } => $"Waiting for {stage}, where a message has failed; see `lims failed list`.",
                { Queued: > 0 } vitals => $"Waiting for {stage}, whose queue holds {vitals.Queued} more.",
                _ => $"Waiting for {stage}, which answers and has no queue: it is at work, or has not yet heard.",
            };
        }
        catch (RpcException)
        {
            // The result's own call is still open, so a token that has run out since must not end the wait.
            return $"Waiting for {stage}.";
        }
    }
}
