using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Yaml;
using Lims.RigControl.Core.Rigs;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class RigCommands
{
    private static readonly Argument<string> Which = new("OUTPUT") { Description = "coils, plates, radio or sound" };
    private static readonly Option<double> Drive =
        new("--drive") { Description = "V rms for coils and plates, mW for the radio, a share of full scale for sound", Required = true };
    private static readonly Option<string> Measured = new("--measured") { Description = "What the meter showed at the place of the head, such as \"4.4 uT\"" };
    private static readonly Option<double?> Hz = new("--hz") { Description = "By default 60 Hz; 900 MHz for the radio; 424 Hz for sound" };
    private static readonly Option<double?> Seconds = new("--seconds") { Description = "How long to drive the output; by default 10" };

    private static readonly Option<bool> Sham = new("--sham") { Description = "With the coils' windings switched to cancel: the field that is left" };
    private static readonly Option<string> Meter = new("--meter") { Description = "The registered meter that is read; see `lims equipment`" };
    private static readonly Option<string> Confirm =
        new("--confirm") { Description = "Why a reading is right though it is over 20% from the last calibration or the rig's model", HelpName = "REASON" };

    public static Command Create() => new("rig", "Check, calibrate and stop the rig")
    {
        new Command("list", "List the rigs on record").Asks(List),
        new Command("check", "Talk to each device, and show the calibrations").Asks(async (call, lims) => Show(call, await lims.Rig.CheckAsync(new()))),
        new Command("streams", "List the Lab Streaming Layer streams that the rig's computer can see").Asks(Streams),
        new Command("calibrate", "With nobody in the rig: drive an output, then record what the meter showed")
            .With(Which, Drive, Measured, Hz, Seconds, Sham, Meter, Confirm)
            .Asks(Calibrate, "rig calibrate coils --drive 0.1", "rig calibrate coils --drive 0.1 --measured \"4.4 uT\""),
        new Command("stop", "Switch every output off now, and abort any session").Does(async call => Show(call, await RigStop.Run(call.Cancel))),
        DcCommands.Bench(BenchKind.Electrodes, "Measure electrodes from a bench recording: offset, drift, noise, polarisation, impedance"),
        DcCommands.Bench(BenchKind.Amplifier, "Check an amplifier from a bench recording: calibration, range, noise, drift, rejection, input"),
        SkinCommand.Create(),
        ProtocolCommands.Schema("rig files", () => YamlSchema.Of<RigFile>("A Lims rig file")),
        SimulatorCommand.Create(),
    };

    private static async Task List(Call call, Connection lims)
    {
        var list = await lims.Rig.ListRigsAsync(new());
        var rows = list.Rigs.Select(rig => new[] { rig.Name, string.Join(' ', rig.Outputs), StateOf(rig), rig.Simulated ? "simulated" : "" });
        call.Output.Reply(list, () => call.Output.Table(["Rig", "Outputs", "State", ""], rows));
    }

    private static async Task Streams(Call call, Connection lims)
    {
        var list = await lims.Rig.ListStreamsAsync(new());
        var rows = list.Streams.Select(one => new[] { one.Name, one.Type, $"{one.Channels}", one.RateHz > 0 ? $"{one.RateHz:0.###}" : "irregular", one.Host });
        call.Output.Reply(list, () =>
        {
            if (list.Streams.Count == 0) call.Output.Line("No stream is on offer. Start the amplifier's LSL program, and let it through its firewall.");
            else call.Output.Table(["Stream", "Type", "Channels", "Rate (Hz)", "Computer"], rows);
        });
    }

    private static string StateOf(RigSummary rig) => rig switch
    {
        { Answering: false } => "elsewhere",
        { Session: "" } => "idle",
        _ => $"in session {rig.Session}",
    };

    private static void Show(Call call, CheckReply reply)
    {
        static string State(CheckedPart part) => !part.Ok ? "FAILED" : part.Warnings.Count > 0 ? "WARNING" : "ok";

        call.Output.Reply(reply, () =>
        {
            call.Output.Table(["Part", "", "Detail"], reply.Parts.Select(part => new[] { part.Name, State(part), part.Detail }));
            foreach (var warning in reply.Parts.SelectMany(part => part.Warnings)) call.Output.Line($"Warning: {warning}");
        });
        if (!reply.Ok) throw new RefusedException($"Not in order: {Words.List(reply.Parts.Where(part => !part.Ok).Select(part => part.Name))}.");
    }

    private static async Task Calibrate(Call call, Connection lims)
    {
        var request = new CalibrateRequest { Output = call.Need(Which), Drive = call.Get(Drive), Measured = call.Get(Measured) ?? "" };
        (request.Confirm, request.Sham, request.Meter) = (call.Get(Confirm) ?? "", call.Get(Sham), call.Get(Meter) ?? "");
        if (call.Get(Hz) is { } hz) request.FrequencyHz = hz;
        if (call.Get(Seconds) is { } seconds) request.Seconds = seconds;
        var reply = await lims.Rig.CalibrateAsync(request);
        call.Output.Added(reply.Events, reply.Warnings);
        if (reply.Events[^1].Type == "output-tested") call.Output.Line("Now run the same command with --measured and the meter's reading.");
    }
}
