using System.Net;
using System.Net.Sockets;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Wire;

namespace Lims.Simulators.Rigs;

/// <summary>The simulator's own commands, one line each way: its clock, its meter, its loudspeaker, its scenario and its faults.</summary>
internal static class ControlPort
{
    private const double FullScaleDecibels = 90;

    public static async Task<string> Ask(int port, string line, CancellationToken cancel)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port, cancel);
        await client.GetStream().WriteAsync(Encoding.UTF8.GetBytes(line + "\n"), cancel);
        using var replies = new StreamReader(client.GetStream());
        var reply = await replies.ReadLineAsync(cancel) ?? "refused The simulator has ended.";
        return reply.Split(' ', 2) is ["refused", var why] ? throw new RefusedException(why) : reply;
    }

    internal static void Serve(Stream client, Room room)
    {
        var holds = false;
        try
        {
            using var lines = new StreamReader(client);
            while (lines.ReadLine() is { } line)
            {
                if (line == "hold") room.Held = holds = room.Scenario.Speed > 1;
                if (line == "hold") room.Publish();
                client.Write(Encoding.UTF8.GetBytes((line == "hold" ? holds ? "held" : "free" : Answer(line, room)) + "\n"));
            }
        }
        finally
        {
            if (holds) room.Held = false;
        }
    }

    private static string Answer(string line, Room room)
    {
        try
        {
            switch (line.Split(' ', 2))
            {
                case ["run", var seconds]: return $"{room.Run(double.Parse(seconds))}";
                case ["status"]: return room.Status;
                case ["meter", var output]: return room.Meter(Json.Choice<OutputKind>(output, "The output")) ?? "nothing";
                case ["scenario", var json]: room.Scenario = Json.Read<Scenario>(json); break;
                case ["fault", var fault]: room.Inject(Json.Choice<Fault>(fault, "The fault")); break;
                case ["begin" or "end", var what]: room.Do(what, begins: line[0] == 'b'); break;
                case ["mark"]: room.Mark(); break;
                case ["play", var path]: Play(Wave.FromFile(File.ReadAllBytes(path), path), room); break;
                default: throw new RefusedException("The simulator does not know that command.");
            }
            return "done";
        }
        catch (Exception error) when (error is RefusedException or IOException or FormatException or System.Text.Json.JsonException)
        {
            return $"refused {Words.Printable(error.Message)}";
        }
    }

    private static void Play(Wave sound, Room room)
    {
        var peak = sound.Samples.Max(Math.Abs);
        var cycles = sound.Samples.Zip(sound.Samples.Skip(1)).Count(pair => pair.First <= 0 && pair.Second > 0);
        if (peak > 0) room.Emit(OutputKind.Sound, new(FullScaleDecibels + (20 * Math.Log10(peak)), Quantity.Sound), cycles / sound.Seconds, sound.Seconds);
    }
}
