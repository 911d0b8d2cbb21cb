using System.ComponentModel.DataAnnotations;
using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Yaml;
using Lims.RigControl.Core.Fields;

namespace Lims.RigControl.Core.Rigs;

internal enum OutputDriver { AcSource, FunctionGenerator, RfGenerator, Player }

/// <summary>Two channels of a SCPI relay unit: one joins the coils' windings so that their fields add, and the other so that they cancel.</summary>
/// <param name="MostLeft">The share of the field that a sham may leave.</param>
internal sealed record SwitchSettings(
    string Address,
    [Range(0, 99_999)] int Field,
    [Range(0, 99_999)] int Sham,
    [Range(300, 921_600)] int Baud = 9600,
    [Range(1e-6, 0.1)] double MostLeft = 0.02);

internal sealed record OutputSettings(
    OutputDriver Driver,
    string? Address = null,
    string? Ceiling = null,
    [Range(1e-6, 1e6)] double? MostDrive = null,
    [Range(300, 921_600)] int Baud = 9600,
    [Range(0.01, 50)] double CurrentLimitAmperes = 3,
    [Range(0.001, 10)] double FullScaleVolts = 1,
    IReadOnlyList<string>? Command = null,
    string? DigitsFolder = null,
    SwitchSettings? Switch = null);

internal enum SerialLine { Cts, Dsr, Dcd }

/// <summary>
/// A switch that must be closed for any output to run: between DTR and a line of a serial port, or putting a known voltage on a channel of the amplifier.
/// </summary>
internal sealed record InterlockSettings(
    string? Address = null,
    SerialLine Line = SerialLine.Cts,
    string? Channel = null,
    [Range(-1e7, 1e7)] double? ClosedMicrovolts = null);

/// <summary>A serial line that gets one byte at the start of each trial, and then a zero.</summary>
internal sealed record TriggerSettings(
    string Address, [Range(300, 2_000_000)] int Baud = 115_200, [Range(1, 255)] int Code = 1, [Range(0.001, 0.2)] double PulseSeconds = 0.01);

/// <summary>One rig, as its YAML file describes it. The ceilings are here so that no session can raise them.</summary>
internal sealed partial record RigFile(
    string Name,
    AmplifierSettings Amplifier,
    OutputSettings? Coils = null,
    OutputSettings? Plates = null,
    OutputSettings? Radio = null,
    OutputSettings? Sound = null,
    FieldModels? Model = null,
    [Range(1, 3650)] int CalibrationDays = 90,
    [Range(0.1, 10)] double WatchdogSeconds = 0.7,
    [Range(1, 65_535)] int? SimulatorPort = null,
    InterlockSettings? Interlock = null,
    TriggerSettings? Trigger = null)
{
    public const double AcSourceStepVolts = 0.1;

    public bool Simulated => SimulatorPort is not null;

    public IEnumerable<OutputKind> Outputs => Enum.GetValues<OutputKind>().Where(output => Find(output) is not null);

    /// <summary>The outputs that a device drives, which is all but the sound card.</summary>
    public IEnumerable<OutputKind> Generators => Outputs.Where(output => this[output].Driver != OutputDriver.Player);

    public OutputSettings this[OutputKind output] => Find(output) ?? throw new RefusedException($"Rig {Name} has no {output.Name()}.");

    public static RigFile Parse(string yaml) => new YamlSettings(yaml, "The rig file").Read<RigFile>(rig => rig.Problems()).Value;

    /// <summary>By default the highest level that the studies used.</summary>
    public Level CeilingOf(OutputKind output) => Level.Parse(
        this[output].Ceiling ?? output switch { OutputKind.Coils => "200 uT", OutputKind.Plates => "1000 V/m", OutputKind.Radio => "128 mW", _ => "65 dB" });

    /// <summary>A second ceiling, on the device's own setting, which holds even if a calibration is wrong.</summary>
    public double MostDriveOf(OutputKind output) => this[output].MostDrive ?? output switch { OutputKind.Plates => 225, OutputKind.Radio => 128, _ => 1 };

    /// <summary>The hash of what a calibration depends on: the device, and how it is reached. The simulator is one device on any port.</summary>
    public string WiringOf(OutputKind output)
    {
        var settings = this[output];
        string[] relays = settings.Switch is { } wired ? [wired.Address, $"{wired.Field}", $"{wired.Sham}"] : [];
        string[] device = Simulated ? ["simulated"] : [settings.Address ?? "", .. settings.Command ?? [], .. relays];
        return Hashes.OfLines([settings.Driver.Name(), $"{settings.FullScaleVolts}", .. device]);
    }

    /// <summary>The hash of what the monitor's readings depend on; null without a monitor.</summary>
    public string? MonitorInput => Amplifier.Monitor is null ? null : Hashes.OfLines([Amplifier.Driver.Name(), Amplifier.Monitor, $"{Amplifier.Gain}"]);

    private OutputSettings? Find(OutputKind output) =>
        output switch { OutputKind.Coils => Coils, OutputKind.Plates => Plates, OutputKind.Radio => Radio, _ => Sound };

    private IEnumerable<Problem> Problems()
    {
        foreach (var problem in Amplifier.Problems()) yield return problem;
        if (Coils is { MostDrive: null }) yield return new("coils", "coils.mostDrive is missing: the most volts that the coils may ever get");
        if (Plates is { Driver: OutputDriver.FunctionGenerator, MostDrive: null })
            yield return new("plates", "plates.mostDrive is missing: the most volts that the generator may ever give to the plates' amplifier");
        foreach (var problem in AddressProblems("amplifier", Amplifier.Port)) yield return problem;
        foreach (var problem in Model?.Problems() ?? []) yield return problem;
        if (InterlockProblem() is { } unusable) yield return new("interlock", unusable);
        if (Trigger is { Address: var line } && (!IsOwnSerialPort(line) || line == Interlock?.Address))
            yield return new("trigger.address", "trigger.address must be a serial port of its own");

        foreach (var output in Outputs)
        {
            var (path, settings) = (output.Name(), this[output]);
            OutputDriver[] fitting = output switch
            {
                OutputKind.Radio => [OutputDriver.RfGenerator],
                OutputKind.Sound => [OutputDriver.Player, OutputDriver.FunctionGenerator],
                _ => [OutputDriver.AcSource, OutputDriver.FunctionGenerator],
            };
            if (!fitting.Contains(settings.Driver))
                yield return new($"{path}.driver", $"{path}.driver must be {Words.List(fitting.Select(d => d.Name()), "or")}");
            if (settings.Driver == OutputDriver.Player ? settings.Command is not [_, ..] : settings.Address is null)
                yield return new(path, $"{path}.{(settings.Driver == OutputDriver.Player ? "command" : "address")} is missing");
            foreach (var problem in AddressProblems(path, settings.Address)) yield return problem;
            foreach (var problem in AddressProblems($"{path}.switch", settings.Switch?.Address)) yield return problem;
            if (SwitchProblem(output) is { } miswired) yield return new($"{path}.switch", miswired);
            if (settings.Address is not null && Outputs.Any(other => other < output && this[other].Address == settings.Address))
                yield return new($"{path}.address", "two outputs cannot share a device; give each wiring a rig file of its own");
            if (settings.Ceiling is { } ceiling && Level.TryParse(ceiling, out _)?.Quantity != output.Emits())
                yield return new($"{path}.ceiling", $"{path}.ceiling must be a level such as {new Level(1, output.Emits())}");
        }
    }

    private string? InterlockProblem() => Interlock switch
    {
        null => null,
        _ when Interlock.Address is null == Interlock.Channel is null => "an interlock has either an address or a channel",
        { Address: { } port } when !IsOwnSerialPort(port) => "interlock.address must be a serial port of its own",
        { Channel: not null, ClosedMicrovolts: null or (> -100 and < 100) } =>
            "interlock.closedMicrovolts must give what the channel shows while the switch is closed, and at least 100 µV",
        { Channel: { } channel } when channel == Amplifier.Monitor => "the interlock cannot share the monitor's channel",
        _ => null,
    };

    private string? SwitchProblem(OutputKind output) => this[output].Switch switch
    {
        null => null,
        _ when output != OutputKind.Coils => "only coils can have a switch",
        var relays when relays.Field == relays.Sham => "coils.switch needs one channel for the field, and another for the sham",
        { Address: var address } when address == Amplifier.Address || Outputs.Any(other => this[other].Address == address) =>
            "coils.switch.address must be a device of its own",
        _ => null,
    };

    private bool IsOwnSerialPort(string port) =>
        !IsNetwork(port) && port != Amplifier.Address && port != Coils?.Switch?.Address && Outputs.All(output => this[output].Address != port);

    private IEnumerable<Problem> AddressProblems(string part, string? address)
    {
        if (address is null || HostAndPort().Match(address) is not { Success: true } found) yield break;
        if (int.Parse(found.Groups["port"].Value) is < 1 or > 65_535) yield return new($"{part}.address", "a port must lie between 1 and 65535");
        // Real devices on the simulator's clock and meter would expose a person for made-up times at made-up levels.
        if (Simulated && found.Groups["host"].Value is not ("127.0.0.1" or "localhost" or "[::1]"))
            yield return new($"{part}.address", "a rig with a simulatorPort may reach only this computer; for real devices, remove simulatorPort");
    }

    public static bool IsNetwork(string address) => HostAndPort().IsMatch(address);

    [GeneratedRegex(@"^(?<host>[^/\\]+):(?<port>[0-9]{1,9})$")]
    private static partial Regex HostAndPort();
}
