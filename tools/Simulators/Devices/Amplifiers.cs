using System.Runtime.InteropServices;
using System.Text;
using Lims.Simulators.Rigs;

namespace Lims.Simulators.Devices;

/// <summary>The server side of Remote Data Access, with 32-bit floats.</summary>
internal sealed class RdaServer : IAmplifierWire
{
    private const double MicrovoltsPerCount = 0.5;
    private const int Start = 1, Data = 4, ImpedancesBegin = 6, Impedances = 7, ImpedancesEnd = 8, KeepAlive = 10_000;
    private static readonly byte[] Signature = Convert.FromHexString("8E45584396C9864CAF4A98BBF6C91450");

    private readonly Stream client;
    private readonly int channels;
    private int block;

    public RdaServer(Stream client, Scenario scenario, IReadOnlyList<string> others)
    {
        (this.client, RateHz) = (client, scenario.RateHz);
        Leads = scenario.Leads();
        string[] names = [.. Leads, .. others];
        channels = names.Length;
        Write(KeepAlive, []);
        Write(ImpedancesBegin, []);
        Write(Impedances, [.. BitConverter.GetBytes(Leads.Count), .. Leads.SelectMany(Electrode)]);
        Write(ImpedancesEnd, []);
        Write(Start,
        [
            .. BitConverter.GetBytes(names.Length), .. BitConverter.GetBytes(1e6 / RateHz), .. names.SelectMany(_ => BitConverter.GetBytes(MicrovoltsPerCount)),
            .. Encoding.Latin1.GetBytes(string.Concat(names.Select(name => name + '\0'))),
        ]);
    }

    public IReadOnlyList<string> Leads { get; }

    public int RateHz { get; }

    public void Send(float[] frames, bool garbled, bool reset, int trigger)
    {
        foreach (ref var value in frames.AsSpan()) value /= (float)MicrovoltsPerCount;
        List<byte[]> markers = [];
        if (reset) markers.Add(Marker("DC Correction", ""));
        if (trigger != 0) markers.Add(Marker("Stimulus", $"S{trigger,3}"));
        int[] counts = [++block, frames.Length / channels, markers.Count];
        byte[] marked = [.. markers.SelectMany(marker => marker)];
        Write(Data, [.. MemoryMarshal.AsBytes<int>(counts), .. MemoryMarshal.AsBytes<float>(frames), .. marked], garbled);
    }

    public void Dispose() => client.Dispose();

    /// <summary>From 2 to 6 kΩ, by its place in the cap.</summary>
    private static byte[] Electrode(string lead, int place) =>
        [.. new byte[8], .. BitConverter.GetBytes(2 + (place % 5)), .. Encoding.Unicode.GetBytes(lead + '\0')];

    private static byte[] Marker(string type, string description) =>
        [.. MemoryMarshal.AsBytes<int>([18 + type.Length + description.Length, 0, 1, -1]), .. Encoding.UTF8.GetBytes($"{type}\0{description}\0")];

    private void Write(int type, byte[] body, bool garbled = false)
    {
        byte[] message = [.. Signature, .. BitConverter.GetBytes(24 + body.Length), .. BitConverter.GetBytes(type), .. body];
        client.Write(garbled ? message.AsSpan(5) : message);
    }
}

/// <summary>An OpenBCI Cyton: seven leads, and the monitor on its eighth input.</summary>
internal sealed class CytonBoard(Stream port, Room room) : IAmplifierWire
{
    private byte counter;
    private volatile bool streaming;

    public IReadOnlyList<string> Leads { get; } = ["O1", "O2", "C3", "C4", "P3", "P4", "Cz"];

    public int RateHz => 250;

    public void Serve()
    {
        for (int command; (command = port.ReadByte()) >= 0;)
        {
            if (command is 's' or 'v') streaming = false;
            if (command is 'v' or 'd') port.Write(command == 'v' ? "OpenBCI V3 8-16 channel (simulated)\n$$$"u8 : "updating channel settings to default$$$"u8);
            if (command == 'b') room.Connect(this, starting: () => streaming = true);
        }
    }

    public void Send(float[] frames, bool garbled, bool reset, int trigger)
    {
        if (!streaming) throw new IOException("The board was told to stop.");
        foreach (var frame in frames.Chunk(Leads.Count + room.Others.Count))
        {
            var counts = frame.Take(8).Select(microvolts => (int)Math.Clamp(Math.Round(microvolts * 24 * 8_388_607 / 4.5e6), -8_388_607, 8_388_607));
            byte[] packet =
                [0xA0, counter++, .. counts.SelectMany(count => new[] { (byte)(count >> 16), (byte)(count >> 8), (byte)count }), 0, 0, 0, 0, 0, 0, 0xC0];
            port.Write(garbled ? packet.AsSpan(1) : packet);
        }
    }

    public void Dispose() => streaming = false;
}
