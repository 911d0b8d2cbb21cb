using System.Text;
using Lims.Simulators.Rigs;

namespace Lims.Simulators.Devices;

/// <summary>A relay unit with the commands of a Keysight 34970A, between the generator and double-wound coils.</summary>
internal sealed class SimulatedSwitch(Room room)
{
    public const int FieldChannel = 101, ShamChannel = 102;

    private readonly HashSet<int> closed = [FieldChannel];
    private readonly Queue<string> errors = [];

    public void Serve(Stream port)
    {
        using var lines = new StreamReader(port, Encoding.ASCII);
        while (lines.ReadLine() is { } line)
        {
            string? reply;
            lock (errors) reply = Handle(line.ToUpperInvariant().Split(' '));
            if (reply is not null) port.Write(Encoding.ASCII.GetBytes(reply + "\n"));
        }
    }

    private static List<int>? Channels(string list)
    {
        var channels = list.Trim('(', '@', ')').Split(',').Select(text => int.TryParse(text, out var channel) ? channel : 0).ToList();
        return channels.TrueForAll(channel => channel is > 100 and <= 120) ? channels : null;
    }

    private string? Handle(string[] words)
    {
        switch (words)
        {
            case ["*IDN?"]: return "HEWLETT-PACKARD,34970A,0,SIMULATED";
            case ["*OPC?"]: return "1";
            case ["*CLS"]: errors.Clear(); break;
            case ["SYST:ERR?"]: return errors.TryDequeue(out var error) ? error : "+0,\"No error\"";
            case ["ROUT:CLOS?", var list] when Channels(list) is { } asked: return string.Join(',', asked.Select(one => closed.Contains(one) ? 1 : 0));
            case ["ROUT:CLOS", var list] when Channels(list) is { } channels: Move(() => closed.UnionWith(channels)); break;
            case ["ROUT:OPEN", var list] when Channels(list) is { } channels: Move(() => closed.ExceptWith(channels)); break;
            default: errors.Enqueue("-113,\"Undefined header\""); break;
        }

        return null;
    }

    private void Move(Action change)
    {
        if (!room.Suffers(Fault.StickSwitch)) change();
        room.Join(closed.Contains(FieldChannel) ? Windings.Adding : closed.Contains(ShamChannel) ? Windings.Cancelling : Windings.Open);
    }
}
