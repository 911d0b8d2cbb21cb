namespace Lims.RigControl.Core.Wire;

/// <summary>
/// Reads the OpenBCI Cyton's packets. They have no checksum, so it trusts their two ends, and counts losses by their counter.
/// With a Daisy board, a packet with an odd counter holds inputs 1 to 8 and the next one inputs 9 to 16, so two make one frame.
/// </summary>
/// <param name="waiting">Is called while bytes come that form no frame, and may throw to end the wait.</param>
internal sealed class CytonReader(Stream stream, int channels, double gain, Action? waiting = null, bool hasDaisy = false)
{
    public const int InputsPerBoard = 8;
    private const int PacketsPerSecond = 250;
    private const int PacketBytes = 33;
    private readonly byte[] packet = new byte[PacketBytes];
    private byte? expected;

    public int RateHz => PacketsPerSecond / PacketsPerFrame;

    private int PacketsPerFrame => hasDaisy ? 2 : 1;

    private byte Counter => packet[1];

    private double MicrovoltsPerCount => 4.5e6 / gain / ((1 << 23) - 1);

    public SampleBlock Read()
    {
        var frame = new float[channels];
        if (hasDaisy) ReadPair(frame);
        else ReadSingle(frame);
        var lostPackets = (byte)(Counter - (expected ?? Counter));
        expected = (byte)(Counter + PacketsPerFrame);
        return new(frame, lostPackets / PacketsPerFrame);
    }

    private void ReadSingle(float[] frame)
    {
        NextPacket();
        Decode(frame);
    }

    // Half a frame is dropped and counts as lost. So is packet 0 of a stream, which the firmware averages with a stale sample.
    private void ReadPair(float[] frame)
    {
        for (byte? partner = null; ; waiting?.Invoke())
        {
            NextPacket();
            if (Counter == partner) break;
            var isMainBoard = Counter % 2 == 1;
            partner = isMainBoard ? (byte)(Counter + 1) : null;
            if (isMainBoard) Decode(frame);
        }
        Decode(frame.AsSpan(Math.Min(channels, InputsPerBoard)));
    }

    private void NextPacket()
    {
        stream.ReadExactly(packet);
        while (packet[0] != 0xA0 || packet[^1] is < 0xC0 or > 0xC6)
        {
            waiting?.Invoke();
            packet.AsSpan(1).CopyTo(packet);
            stream.ReadExactly(packet, PacketBytes - 1, 1);
        }
    }

    private void Decode(Span<float> microvolts)
    {
        for (var input = 0; input < Math.Min(microvolts.Length, InputsPerBoard); input++)
        {
            var at = 2 + (3 * input);
            var count = ((sbyte)packet[at] << 16) | (packet[at + 1] << 8) | packet[at + 2];
            microvolts[input] = (float)(count * MicrovoltsPerCount);
        }
    }
}
