using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Sessions;

/// <summary>Waits for a phantom run's analysis, and enters what it found in the rig's record.</summary>
internal sealed class PhantomKeeper(EventLog log, Peers peers, ServiceSettings settings)
{
    public void CheckCanKeep()
    {
        if (!settings.Peers.ContainsKey(Services.Reporting))
            throw new RefusedException($"A phantom run needs RigControl's setting {ServiceSettings.Section}__Peers__{Services.Reporting}.");
    }

    public async ValueTask Keep(SessionSpool spool, CancellationToken cancel)
    {
        var (started, ended, delivered) = (spool.Latest<SessionStarted>()!, spool.Latest<SessionEnded>()!, spool.Latest<SamplesDelivered>()!);
        var result = delivered.Analysis is { Length: > 0 } analysis ? await ResultOf(analysis, cancel) : null;
        // A change that the sham shares is the apparatus's too. A run that was cut short can show a response, but not that there is none.
        var responded = result is { State: "done" } ? result.Response || result.Outcome == VerdictOutcome.AlsoInSham.Name() : (bool?)null;
        var isWhole = ended.Outcome == SessionOutcome.Completed;
        var kept = new PhantomRunKept(
            started.Rig, spool.Header.Id, started.Protocol.Name, started.Protocol.Hash, PhantomRuns.LevelsOf(started.Doses), result?.Id,
            isWhole || responded is true ? responded : null, isWhole && result is not null ? result.Summary : ended.Sentence());
        await log.Append(
            Streams.Rig(started.Rig), new(Services.ActorOf(Services.RigControl), new()),
            history => history.All<PhantomRunKept>().Any(run => run.Session == kept.Session) ? [] : [kept], cancel);
    }

    private async Task<V1.Result> ResultOf(string analysis, CancellationToken cancel)
    {
        using var watch = new V1.Results.ResultsClient(peers.To(Services.Reporting)).WatchResult(new() { Id = analysis }, cancellationToken: cancel);
        return await watch.ResponseStream.ReadAllAsync(cancel).LastAsync(cancel);
    }
}
