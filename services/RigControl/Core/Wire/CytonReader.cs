namespace Lims.RigControl.Core.Wire;

/// <summary>Reads the OpenBCI Cyton's packets. They have no checksum, so it trusts their two ends, and counts losses by their counter.</summary>
/// <param name="waiting">Is called while bytes come that form no packet, and may throw to end the wait.</param>
internal sealed class CytonReader(Stream stream, int channels, double gain, Action? waiting = null)
{
    public const int RateHz = 250;
    private const int PacketBytes = 33;

    private readonly byte[] packet = new byte[PacketBytes];
    private byte? expected;

    private static double MicrovoltsPerCount(double gain) => 4.5e6 / gain / ((1 << 23) - 1);

    public SampleBlock Read()
    {
        stream.ReadExactly(packet);
        while (packet[0] != 0xA0 || packet[^1] is < 0xC0 or > 0xC6)
        {
            waiting?.Invoke();
            packet.AsSpan(1).CopyTo(packet);
            stream.ReadExactly(packet, PacketBytes - 1, 1);
        }
        var frame = new float[channels];
        for (var i = 0; i < channels; i++)
            frame[i] = (float)((((sbyte)packet[2 + (3 * i)] << 16) | (packet[3 + (3 * i)] << 8) | packet[4 + (3 * i)]) * MicrovoltsPerCount(gain));
        var lost = (byte)(packet[1] - (expected ?? packet[1]));
        expected = (byte)(packet[1] + 1);
        return new(frame, lost);
    }
}
