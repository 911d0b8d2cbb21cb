using Lims.Contracts;
using Lims.RigControl.Core.Rigs;
using Lims.Simulators.Rigs;

namespace Lims.Installation;

/// <summary>The rig of a local installation: the one in <c>$LIMS_HOME/rig.yaml</c>, or else the simulated one.</summary>
internal sealed class LocalSimulator(Home home, Setup setup)
{
    public const string Name = "simulator";

    public Daemon Daemon => new(home, Name);

    public string RigPath => File.Exists(home["rig.yaml"]) ? home["rig.yaml"] : home[Name, "rig.yaml"];

    public SimulatedRig Rig => Describe(setup.Ports.GetValueOrDefault);

    /// <summary>Starts the simulator if the rig needs it. It also reads a lab's own rig file, so that a mistake there shows here and not in a log.</summary>
    public async Task Start(CancellationToken cancel)
    {
        var own = File.Exists(home["rig.yaml"]) ? RigFile.Parse(TextFile.ReadSettings(RigPath)) : null;
        if (own is { Simulated: false }) return;
        if (Daemon.Pid is null)
        {
            var rig = Describe(setup.Claim) with
            {
                HasInterlock = own is null || own.Interlock?.Channel is not null,
                Lsl = own?.Amplifier is { Driver: AmplifierDriver.Lsl } stream ? new(stream.Address, stream.Markers, stream.Library) : null,
            };
            setup.Save(home);
            File.WriteAllText(Path.Combine(home.Folder(Name), "rig.yaml"), rig.RigFile);
            Daemon.Start(Daemon.Dotnet("Lims.Simulators", Json.Write(rig)));
        }
        await Daemon.WaitUntil(() => Setup.Answers(Rig.ControlPort, cancel), cancel);
    }

    public Task Set(Scenario scenario, CancellationToken cancel) => Ask($"scenario {Json.Write(scenario)}", cancel);

    public Task<string> Ask(string line, CancellationToken cancel) => Daemon.Pid is not null
        ? ControlPort.Ask(Rig.ControlPort, line, cancel)
        : throw new RefusedException($"The simulator is not running; `lims up` starts it, unless {home["rig.yaml"]} describes a real rig.");

    private SimulatedRig Describe(Func<string, int> port) =>
        new(home[Name], port(Name), port($"{Name}-amplifier"), port($"{Name}-coils"), port($"{Name}-radio"), port($"{Name}-switch"));
}
