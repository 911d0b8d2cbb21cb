using System.Text.RegularExpressions;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Signals;
using Lims.V1;

namespace Lims.Bench;

internal sealed record FaultCounts(
    int Accepted, int ExactlyOneResult, int EqualToOffline, int Verified, bool StudyVerified, IReadOnlyList<string> FailedMessages, int Repeated,
    Dictionary<string, int> Faults);

/// <summary>
/// Imports recordings into an installation with two replicas of each analysis service, while parts are killed. The seed fixes the order of the victims.
/// </summary>
internal sealed class FaultRun(Home home, string broker, int seed, CancellationToken cancel, Disasters? disasters = null)
{
    private const int FewestImportsPerFault = 5, MostFaults = 40, FaultsPerDisaster = 5;

    /// <summary>Every stage runs, with little work, so that thousands of recordings pass in minutes.</summary>
    private static readonly FrozenProtocol Light = FrozenProtocol.From(
        Regex.Replace(Workload.Protocol.Source, @"(?m)^(verdict:.*\n(  .*\n)+|.*bandStopHz.*\n)", "").Replace("flips: 9999", "flips: 999"));

    private static readonly string[] Doubled =
        [Services.Preprocessing, Services.RecurrenceAnalysis, Services.Statistics, Services.Cointegration, Services.Reporting];

    private readonly Random random = new(seed);
    private readonly Setup setup = Setup.Need(home);
    private readonly string study = $"faults-{seed}";
    private readonly List<string> struck = [];

    /// <param name="victims">Whom to strike, in place of a random choice.</param>
    public async Task<FaultCounts> Run(int recordings, IReadOnlyList<string>? victims = null)
    {
        using var folder = new ScratchFolder();
        var files = AllCores.Map(recordings, i => Workload.Write(folder[$"{i}.edf"], (1000 * seed) + i, trials: 24, rateHz: 256));
        var replicas = Doubled.Select(service => new LocalService(home, setup, service, $"{service}-2")).ToList();
        List<LocalService> services = [.. LocalService.All(home, setup).Where(service => service.Service != Services.RigControl), .. replicas];
        string[] choices = [.. services.Select(service => service.Name), Servers.Postgres, Servers.Postgres, Servers.Rabbit, Servers.Rabbit];
        try
        {
            await Task.WhenAll(replicas.Select(replica => replica.Join(null, cancel)));
            await using var echo = await Echo.Start(broker, seed, cancel);
            var accepted = new List<Task<ImportReply>>();
            foreach (var (round, batch) in files.Index().Chunk(Math.Max(FewestImportsPerFault, recordings / MostFaults)).Index())
            {
                accepted.AddRange(batch.Select(file => Import(file.Item, $"S{file.Index}", study)));
                await Task.Delay(random.Next(1500), cancel);
                if (disasters is not null && round % FaultsPerDisaster == 2) await Befall(disasters.Kinds[round / FaultsPerDisaster % disasters.Kinds.Length]);
                else await Strike(victims?[round] ?? choices[random.Next(choices.Length)], services);
                // So that the next fault, too, meets uploads under way, and not a heap that waits.
                await Task.WhenAll(accepted.SkipLast(batch.Length));
            }
            return await Check([.. files.Zip(await Task.WhenAll(accepted))], echo);
        }
        finally
        {
            await Task.WhenAll(replicas.Select(replica => replica.Daemon.Stop(CancellationToken.None)));
        }

        async Task Befall(string kind)
        {
            Output.Progress($"{struck.Count + 1}: {kind}");
            struck.Add(kind);
            await disasters.Strike(kind, replicas);
            // Otherwise the next fault's restart could do the healing.
            await Healed(await Import(Workload.Write(folder["probe.edf"], -struck.Count, trials: 24, rateHz: 256), $"S{struck.Count}", $"{study}-probes"));
        }
    }

    private async Task Healed(ImportReply probe)
    {
        for (var deadline = DateTime.UtcNow.AddMinutes(10); ; await Task.Delay(500, cancel))
        {
            try
            {
                using var lims = Connection.Local(home, cancel);
                if ((await lims.Results.GetResultAsync(new() { Id = probe.AnalysisId })).State == "done") return;
            }
            catch (RpcException)
            {
                // Not yet.
            }
            if (DateTime.UtcNow > deadline) throw new RefusedException("The installation did not heal in ten minutes.");
        }
    }

    private async Task Strike(string victim, List<LocalService> services)
    {
        var service = services.Find(one => one.Name == victim);
        var signal = service is not null && random.Next(4) == 0 ? "TERM" : "KILL";
        Output.Progress($"{struck.Count + 1}: {signal} {victim}");
        struck.Add(service is null ? victim : $"service {signal}");
        await new Daemon(home, victim).Stop(cancel, signal);
        // PostgreSQL's workers take a moment to see that it has gone, and it cannot start while they live.
        await Task.Delay(random.Next(1000, 2000), cancel);
        if (service is not null)
        {
            await service.Join(null, cancel);
            return;
        }
        var servers = Servers.Of(home, setup);
        await servers.Start(cancel);
        await servers.WaitForBroker(cancel);
    }

    // As a client would, it sends a file again until it has an answer.
    private async Task<ImportReply> Import(string file, string subject, string into)
    {
        for (var deadline = DateTime.UtcNow.AddMinutes(10); ; await Task.Delay(500, cancel))
        {
            try
            {
                using var lims = Connection.Local(home, cancel);
                return await lims.Import(new() { Study = into, Subject = subject, Create = true, Protocol = new() { Yaml = Light.Source } }, [file], cancel);
            }
            catch (Exception error) when (error is IOException or RpcException { StatusCode: not StatusCode.FailedPrecondition } && DateTime.UtcNow < deadline)
            {
                continue;
            }
        }
    }

    private async Task<FaultCounts> Check(List<(string File, ImportReply Reply)> accepted, Echo echo)
    {
        using var lims = Connection.Local(home, cancel);
        var (single, equal, verified, failed) = (0, 0, 0, new List<string>());
        foreach (var (file, reply) in accepted)
        {
            if (Json.Write((await lims.Await(reply.AnalysisId, cancel)).Blocks) == Json.Write(Workload.Analyse(file, Light).Blocks)) equal++;
            using var log = lims.Audit.GetLog(new() { Id = reply.RecordingId });
            var types = await log.ResponseStream.ReadAllAsync(cancel).Select(e => e.Type).ToListAsync(cancel);
            if (new[] { typeof(AnalysisRequested), typeof(VerdictReached), typeof(AnalysisSealed) }
                .All(once => types.Count(type => type == EventTypes.NameOf(once)) == 1)) single++;
            if ((await lims.Audit.VerifyAsync(new() { Id = reply.RecordingId })).Ok) verified++;
        }
        foreach (var service in Services.All.Where(service => service != Services.RigControl))
            failed.AddRange((await lims.Operations(service).ListFailedAsync(new())).Messages.Select(m => $"{m.Service}, {m.Event}: {m.Reason}"));
        var whole = await lims.Audit.VerifyAsync(new() { Id = study });
        return new(accepted.Count, single, equal, verified, whole.Ok && whole.Analyses == accepted.Count, failed, echo.Repeated,
            struck.CountBy(kind => kind).ToDictionary());
    }
}
