using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.V1;

namespace Lims.Bench;

internal static class LiveBench
{
    private const int OwnChannels = 21;

    /// <param name="liblsl">With it, the simulated amplifier is read by Lab Streaming Layer, and not by RDA.</param>
    public static async Task<object> Run(ScratchLab lab, int seconds, int channels, int rateHz, string? liblsl)
    {
        if (liblsl is not null) await SwitchToLsl(lab, Path.GetFullPath(liblsl));
        using var lims = lab.Connect();
        var key = new SubjectKey { Study = "live", Subject = "S1" };
        await lims.Laboratory.RegisterStudyAsync(new() { Study = key.Study });
        await lims.Laboratory.RegisterSubjectAsync(new() { Key = key });
        await lims.Laboratory.GiveConsentAsync(new() { Key = key });
        await lims.Laboratory.RecordImpedancesAsync(new() { Key = key, Kilohms = { ["all"] = 4 } });
        await new LocalSimulator(lab.Home, Setup.Need(lab.Home)).Set(new() { Speed = 1, RateHz = rateHz, ExtraChannels = channels - OwnChannels }, lab.Cancel);

        var protocol = BuiltInProtocols.Named("dc-eeg").Source.Replace("[all]", "[Cz, O1, O2]");
        var session = (await lims.Sessions.StartAsync(new() { Study = key.Study, Subject = key.Subject, Protocol = new() { Yaml = protocol } })).Session;
        var before = lab.Cost();
        await Task.Delay(TimeSpan.FromSeconds(seconds), lab.Cancel);
        var after = lab.Cost();
        var ended = new SessionStatus();
        var sealing = await ScratchLab.SecondsOf(async () =>
        {
            await lims.Sessions.FinishAsync(new() { Session = session });
            using var watch = lims.Sessions.Watch(new() { Session = session });
            ended = await watch.ResponseStream.ReadAllAsync(lab.Cancel).LastAsync(lab.Cancel);
        });
        async Task<List<TrailEvent>> Read(string stream)
        {
            using var read = new EventStore.EventStoreClient(lims.To(Streams.OwnerOf(stream))).ReadEvents(new() { Streams = { stream } });
            return await read.ResponseStream.ReadAllAsync(lab.Cancel).Select(e => Json.Read<TrailEvent>(e.Json)).ToListAsync(lab.Cancel);
        }
        var (trail, recording) = (await Read(Streams.Session(session)), (await Read(Streams.Recording(ended.Recording))).AsLastRead()!);
        return new
        {
            Channels = trail.Latest<AmplifierConnected>()!.Channels.Count,
            recording.Signals.Channels[0].Info.RateHz,
            RecordedSeconds = recording.Seconds,
            Pauses = trail.All<SessionPaused>().Count(),
            LostSeconds = trail.All<SamplesLost>().Sum(lost => lost.Seconds),
            PercentOfOneCore = Math.Round(100 * (after.CpuSeconds - before.CpuSeconds) / seconds),
            after.Megabytes,
            SecondsFromFinishToSealed = sealing,
        };
    }

    private static async Task SwitchToLsl(ScratchLab lab, string liblsl)
    {
        var rig = new LocalSimulator(lab.Home, Setup.Need(lab.Home)).Rig;
        var stream = $"driver: lsl\n  address: LimsBench\n  library: {Json.Write(liblsl)}";
        await File.WriteAllTextAsync(lab.Home["rig.yaml"], rig.RigFile.Replace($"driver: rda\n  address: 127.0.0.1:{rig.AmplifierPort}", stream), lab.Cancel);
        await new LocalInstallation(lab.Home).Down(lab.Cancel);
        await lab.Up();
    }
}
