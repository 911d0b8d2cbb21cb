using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Amplifiers;
using Lims.RigControl.Service.Amplifiers.Lsl;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Rigs;
using Lims.RigControl.Service.Sessions;
using Lims.V1;

namespace Lims.RigControl.Service.Api;

internal sealed class RigEndpoint(
    LoadedRig rig, SessionDesk desk, Bench bench, RigCheck check, RigRecords records, EventLog log, IHostApplicationLifetime host,
    ILogger<RigEndpoint> logger) : Rig.RigBase
{
    public override async Task<RigList> ListRigs(ListRigsRequest request, ServerCallContext context)
    {
        await records.Read(context.CancellationToken);
        var list = new RigList();
        foreach (var stream in await log.StreamsOf(Streams.TopicOf(Streams.Rig("")), context.CancellationToken))
        {
            var described = (await log.Read(stream, context.CancellationToken)).Latest<RigDescribed>()!;
            var answering = stream == Streams.Rig(rig.File.Name);
            list.Rigs.Add(new RigSummary
            {
                Name = described.Rig,
                Simulated = described.Simulated,
                Outputs = { described.Outputs.Select(output => output.Name()) },
                Answering = answering,
                Session = (answering ? desk.Running?.Spool.Header.Id : null) ?? "",
            });
        }
        return list;
    }

    public override async Task<CheckReply> Check(CheckRigRequest request, ServerCallContext context) =>
        Reply(await desk.Use(check.Run, context.CancellationToken));

    public override Task<StreamList> ListStreams(ListStreamsRequest request, ServerCallContext context) => FromDevice(() =>
    {
        using var offer = new LslOffer(rig.File.Amplifier.Library);
        var streams = offer.Streams.OrderBy(stream => stream.Name).Select(stream =>
            new OfferedStream { Name = stream.Name, Type = stream.Type, Host = stream.Host, Channels = stream.ChannelCount, RateHz = stream.RateHz });
        return new StreamList { Streams = { streams } };
    });

    public override async Task<AmplifierImpedances> ReadImpedances(ReadImpedancesRequest request, ServerCallContext context)
    {
        if (rig.File.Amplifier.Driver != AmplifierDriver.Rda) throw new RefusedException("Only an RDA amplifier sends its impedances; type them instead.");
        var leads = await desk.Use(_ => FromDevice(() => RdaAmplifier.ReadImpedances(rig.File.Amplifier)), context.CancellationToken);
        return new() { Kilohms = { leads.ToDictionary(lead => lead.Lead, lead => lead.Kilohms) } };
    }

    public override async Task<CalibrateReply> Calibrate(CalibrateRequest request, ServerCallContext context)
    {
        var output = Json.Choice<OutputKind>(request.Output, "The output");
        try
        {
            return await desk.Use(stop => bench.Calibrate(output, request, context.Actor(), stop), context.CancellationToken);
        }
        catch (Exception trouble) when (Ports.IsTrouble(trouble) || trouble is OperationCanceledException)
        {
            throw new RefusedException(trouble is OperationCanceledException ? "The rig was stopped." : trouble.Message);
        }
    }

    public override async Task<Added> RecordBenchTest(BenchTest request, ServerCallContext context)
    {
        if (!Hashes.IsHex(request.FileHash, 64) || !request.Figures.All(figure => double.IsFinite(figure.Value + figure.Limit)))
            throw new RefusedException("A bench test needs its file's hash, and figures that are numbers.");
        var figures = request.Figures.Select(
            f => new BenchFigure(f.Channel, f.What, f.HasValue ? f.Value : null, f.Unit, f.HasLimit ? f.Limit : null, f.HasPassed ? f.Passed : null));
        var tested = new BenchTested(Json.Choice<BenchKind>(request.Kind, "The kind"), request.FileHash, request.Simulated, [.. figures]);
        return new[] { await records.Add(context.Actor(), tested, context.CancellationToken) }.ToAdded();
    }

    public override async Task<CheckReply> Stop(StopRigRequest request, ServerCallContext context)
    {
        var actor = context.Actor();
        var outcomes = await desk.Stop("The rig was stopped.", actor);
        var stopped = new RigStopped([.. outcomes.Select(outcome => outcome.Trouble).OfType<string>()]);
        // The record follows when the database can take it; the answer does not wait for that.
        _ = Task.Run(
            async () => await Outages.WaitOut(logger).ExecuteAsync(async cancel => await records.Add(actor, stopped, cancel), host.ApplicationStopping));
        return Reply([.. outcomes.Select(outcome => outcome.ToPart())]);
    }

    private static async Task<T> FromDevice<T>(Func<T> ask)
    {
        try
        {
            return await Task.Run(ask);
        }
        catch (Exception trouble) when (Ports.IsTrouble(trouble))
        {
            throw new RefusedException(trouble.Message);
        }
    }

    private static CheckReply Reply(List<CheckedPart> parts) => new() { Ok = parts.All(part => part.Ok), Parts = { parts } };
}
