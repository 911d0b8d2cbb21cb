using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Simulators.Rigs;
using Lims.V1;

namespace Lims.Tests.Support;

/// <summary>A consenting subject of a new study, at the lab's simulated rig.</summary>
internal sealed class Booth : IAsyncDisposable
{
    private readonly LocalSimulator simulator;
    private int linesBefore;

    private Booth(Lab lab) => (Lims, simulator) = (lab.Connect(), new(lab.Home, lab.Setup));

    internal Connection Lims { get; }

    public SubjectKey Key { get; } = new() { Study = $"study-{Guid.NewGuid():N}"[..14], Subject = "S1" };

    /// <summary>What the simulator logged since the session's amplifier connected, in seconds of the recording.</summary>
    public List<Emission> Emitted
    {
        get
        {
            var lines = File.ReadLines(simulator.Rig.Log).Skip(linesBefore).Select(Json.Read<Emission>).SkipWhile(line => line.What != "connected").ToList();
            // An emission is logged at its end, so the last calibration's can follow the connection.
            return [.. lines.Skip(1).Select(line => line with { On = line.On - lines[0].On, Off = line.Off - lines[0].On }).Where(line => line.On >= 0)];
        }
    }

    public static async Task<Booth> Seat(Lab lab, Scenario? scenario = null, string? study = null, bool calibrate = true)
    {
        var booth = new Booth(lab);
        booth.Key.Study = study ?? booth.Key.Study;
        await booth.Lims.Laboratory.RegisterStudyAsync(new() { Study = booth.Key.Study });
        await booth.Lims.Laboratory.RegisterSubjectAsync(new() { Key = booth.Key });
        await booth.Lims.Laboratory.GiveConsentAsync(new() { Key = booth.Key });
        await booth.Lims.Laboratory.RecordImpedancesAsync(new() { Key = booth.Key, Kilohms = { ["all"] = 4 } });
        (string, double)[] drives = [("coils", 0.1), ("plates", 40), ("plates", 50), ("radio", 5), ("radio", 10), ("sound", 0.02), ("sound", 0.03)];
        foreach (var (output, drive) in drives.Where(_ => calibrate && !lab.IsCalibrated))
            await booth.Lims.Rig.CalibrateAsync(new() { Output = output, Drive = drive });
        lab.IsCalibrated |= calibrate;
        await booth.simulator.Set(scenario ?? new() { Speed = 100_000 }, Cancel);
        return booth;
    }

    /// <summary>A protocol of field trials alone, whose first stimulus begins after a second.</summary>
    public static FrozenProtocol OneLongStimulus(string protocol, int seconds) => FrozenProtocol.From(Regex.Replace(
        Edited(
            protocol, ("restSeconds: 10", "restSeconds: 1"), ("trialSeconds: 7", $"trialSeconds: {seconds + 10}"),
            ("stimulusSeconds: 2", $"stimulusSeconds: {seconds}"), ("offsetSeconds: 2", $"offsetSeconds: {seconds}"),
            ("controlSeconds: 5", $"controlSeconds: {seconds + 5}")).Source,
        @"    - \{ kind: (sham|tone).*\n|  alertTones.*\n", ""));

    /// <summary>Types at the coils' generator, as someone at its front panel would.</summary>
    public async Task TellCoils(params string[] commands)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, simulator.Rig.CoilsPort, Cancel);
        await client.GetStream().WriteAsync(System.Text.Encoding.ASCII.GetBytes($"{string.Join('\n', commands)}\nSYST:ERR?\n"), Cancel);
        using var replies = new StreamReader(client.GetStream());
        Assert.StartsWith("+0", await replies.ReadLineAsync(Cancel));
    }

    public Task Set(Scenario scenario) => simulator.Set(scenario, Cancel);

    public async Task<string> Start(FrozenProtocol protocol, string level = "", string impedanceOverride = "")
    {
        linesBefore = File.Exists(simulator.Rig.Log) ? File.ReadLines(simulator.Rig.Log).Count() : 0;
        StartSessionRequest request = new()
        {
            Study = Key.Study,
            Subject = Key.Subject,
            Protocol = new() { Yaml = protocol.Source },
            Level = level,
            ImpedanceOverride = impedanceOverride,
        };
        return (await Lims.Sessions.StartAsync(request)).Session;
    }

    public async Task<SessionStatus> Until(string session, Func<SessionStatus, bool> condition)
    {
        using var watch = Lims.Sessions.Watch(new() { Session = session }, deadline: DateTime.UtcNow.AddMinutes(3));
        SessionStatus? last = null;
        try
        {
            return await watch.ResponseStream.ReadAllAsync(Cancel).FirstAsync(status => condition(last = status), Cancel);
        }
        catch (RpcException late) when (late.StatusCode == StatusCode.DeadlineExceeded)
        {
            throw new TimeoutException($"The session stayed at {last}.", late);
        }
    }

    public Task<SessionStatus> Ended(string session) => Until(session, status => status.State == "ended");

    public Task<string> Ask(string line) => simulator.Ask(line, Cancel);

    public Task OutputIs(string on) => Eventually(async () => await Ask("status") == on, $"the output to be '{on}'");

    public async Task<List<TrailEvent>> Trail(string session)
    {
        using var read = new EventStore.EventStoreClient(Lims.To(Services.RigControl)).ReadEvents(new() { Streams = { Streams.Session(session) } });
        return await read.ResponseStream.ReadAllAsync(Cancel).Select(e => Json.Read<TrailEvent>(e.Json)).ToListAsync(Cancel);
    }

    public Task<string> Download(string recording, string path) => Download(Lims, recording, path);

    public static async Task<string> Download(Connection lims, string recording, string path)
    {
        using var download = lims.Recordings.GetOriginal(new() { RecordingId = recording });
        await using var file = File.Create(path);
        await foreach (var piece in download.ResponseStream.ReadAllAsync(Cancel)) await file.WriteAsync(piece.Data.Memory, Cancel);
        return path;
    }

    public static async Task<string> Refusal(Func<Task> call) => (await Assert.ThrowsAsync<RpcException>(call)).Status.Detail;

    public async ValueTask DisposeAsync()
    {
        await Lims.Rig.StopAsync(new());
        await Eventually(async () => (await Lims.Rig.ListRigsAsync(new())).Rigs.All(rig => rig.Session == ""), "the rig to be free");
        await Ask("fault no-stray-field");
        await Ask("fault close-interlock");
        await Set(new());
        Lims.Dispose();
    }
}
