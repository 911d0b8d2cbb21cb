using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Lims.Contracts.Events;

namespace Lims.RigControl.Core.Wire;

/// <summary>What Recorder sends over Remote Data Access while it measures impedances.</summary>
internal static class RdaImpedances
{
    private const uint DataType = 7;

    /// <summary>An electrode's place on Recorder's screen takes eight bytes, and its whole kilohms four.</summary>
    private const int ValueAt = 8, NameAt = 12;

    /// <summary>Values are rounded, so 0 stands for less than this.</summary>
    private const double LeastKilohms = 0.5;

    /// <summary>The next measurement. A bipolar lead has two electrodes, and takes the worse.</summary>
    /// <param name="waiting">Is called while anything else comes, and may throw to end the wait.</param>
    public static List<Impedance> Read(Stream stream, Action? waiting = null)
    {
        var messages = new RdaMessages(stream, waiting);
        ReadOnlySpan<byte> data;
        while (messages.Next(out data) != DataType) waiting?.Invoke();
        return [.. Electrodes(data).GroupBy(one => one.Lead.TrimEnd('+', '-'), (lead, same) => new Impedance(lead, same.Max(one => one.Kilohms)))];
    }

    private static List<Impedance> Electrodes(ReadOnlySpan<byte> data)
    {
        var damaged = new InvalidDataException("The amplifier's impedance message is damaged.");
        var (count, electrodes) = (data.Length >= 4 ? BinaryPrimitives.ReadInt32LittleEndian(data) : 0, new List<Impedance>());
        if (count is < 1 or > 2048) throw damaged;
        for (data = data[4..]; electrodes.Count < count;)
        {
            var letters = data.Length > NameAt ? MemoryMarshal.Cast<byte, char>(data[NameAt..]).IndexOf('\0') : -1;
            if (letters < 0) throw damaged;
            var kilohms = BinaryPrimitives.ReadInt32LittleEndian(data[ValueAt..]);
            var name = Encoding.Unicode.GetString(data.Slice(NameAt, 2 * letters));
            electrodes.Add(new(name, kilohms < 0 ? Impedance.OutOfRange : Math.Clamp(kilohms, LeastKilohms, Impedance.OutOfRange)));
            data = data[(NameAt + (2 * letters) + 2)..];
        }

        return electrodes;
    }
}
