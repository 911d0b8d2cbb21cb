using System.Net;
using System.Net.Sockets;
using Lims.Contracts;
using Lims.RigControl.Core.Wire;
using Lims.Simulators.Devices;

namespace Lims.Simulators.Rigs;

/// <summary>A whole rig on loopback ports and pseudo-terminals, with its files in one folder.</summary>
internal sealed record SimulatedRig(string Folder, int ControlPort, int AmplifierPort, int CoilsPort, int RadioPort, int SwitchPort, bool HasInterlock = false)
{
    /// <summary>Where it is set, the amplifier is published on Lab Streaming Layer, and not served by RDA.</summary>
    public LslNames? Lsl { get; init; }

    /// <summary>What was really emitted, as JSON lines of <see cref="Emission"/>.</summary>
    public string Log => Path.Combine(Folder, "emitted.jsonl");

    public string CytonPort => Path.Combine(Folder, "cyton.tty");

    /// <summary>What is sent here comes back as a marker of the amplifier.</summary>
    public string TriggerPort => Path.Combine(Folder, "trigger.tty");

    private string PlatesPort => Path.Combine(Folder, "plates.tty");

    public string RigFile => $"""
        name: simulated
        simulatorPort: {ControlPort}
        amplifier:
          driver: rda
          address: 127.0.0.1:{AmplifierPort}
          monitor: {Room.Monitor}
          saturationMicrovolts: {Room.SaturationMicrovolts}
          auxiliary:
            - name: {Room.Capnograph}
              unit: kPa
              perMicrovolt: {Room.KilopascalsPerMicrovolt}
        coils:
          driver: function-generator
          address: 127.0.0.1:{CoilsPort}
          mostDrive: 5
          switch:
            address: 127.0.0.1:{SwitchPort}
            field: {SimulatedSwitch.FieldChannel}
            sham: {SimulatedSwitch.ShamChannel}
        plates:
          driver: ac-source
          address: {Json.Write(PlatesPort)}
        radio:
          driver: rf-generator
          address: 127.0.0.1:{RadioPort}
        sound:
          driver: player
          command: [bash, -c, 'exec 3<>/dev/tcp/127.0.0.1/$0 && echo "play $1" >&3 && read -r reply <&3 && [ "$reply" = done ]', '{ControlPort}']
          digitsFolder: {Json.Write(Folder)}
        interlock:
          channel: {Room.Interlock}
          closedMicrovolts: {Room.InterlockClosedMicrovolts}
        model:
          coils:
            amperesPerVolt: 0.5

        """;

    public void Run()
    {
        // Each digit is a beep of its own pitch, by which the log tells them apart.
        for (var digit = 0; digit < 10; digit++)
            File.WriteAllBytes(Path.Combine(Folder, $"{digit}.wav"), Wave.Tone(1000 + (100 * digit), 0.4, 0.01, 0.5).ToFile());

        var room = new Room(Log, HasInterlock);
        var (plates, cyton) = (PseudoTerminal.Open(PlatesPort), PseudoTerminal.Open(CytonPort));
        Spawn(() => new SimulatedAcSource(room).Serve(plates));
        Spawn(new CytonBoard(cyton, room).Serve);
        var trigger = PseudoTerminal.Open(TriggerPort);
        Spawn(() => PassTriggers(trigger, room));
        if (Lsl is { } names) Publish(names, room);
        else Listen(AmplifierPort, client => room.Connect(new RdaServer(client, room.Scenario, room.Others)));
        Listen(CoilsPort, new SimulatedFunctionGenerator(room).Serve);
        Listen(RadioPort, new SimulatedRfGenerator(room).Serve);
        Listen(SwitchPort, new SimulatedSwitch(room).Serve);
        Listen(ControlPort, client => Rigs.ControlPort.Serve(client, room));
        room.RunFree();
    }

    private static void Publish(LslNames names, Room room)
    {
        LslOutlet.Use(names.Library);
        room.Publisher = () => new LslOutlet(names, room.Scenario, room.Others);
        room.Publish();
    }

    private static void PassTriggers(Stream line, Room room)
    {
        for (int code; (code = line.ReadByte()) >= 0;)
        {
            if (code != 0) room.Trigger(code);
        }
    }

    private static void Listen(int port, Action<Stream> serve)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
        Spawn(() =>
        {
            while (true)
            {
                var client = listener.AcceptSocket();
                (client.NoDelay, client.SendTimeout) = (true, 5000);
                Spawn(() => serve(new NetworkStream(client, ownsSocket: true)));
            }
        });
    }

    private static void Spawn(Action work) => new Thread(() => UntilHangUp(work)) { IsBackground = true }.Start();

    private static void UntilHangUp(Action work)
    {
        try
        {
            work();
        }
        catch (Exception gone) when (gone is IOException or RefusedException)
        {
            // A client that hangs up ends its own conversation only.
        }
    }
}
