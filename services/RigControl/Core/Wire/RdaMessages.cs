using System.Buffers.Binary;

namespace Lims.RigControl.Core.Wire;

/// <summary>Cuts a Remote Data Access stream into messages. After damage it finds the next header.</summary>
/// <param name="waiting">Is called while bytes come that are no header, and may throw to end the wait.</param>
internal sealed class RdaMessages(Stream stream, Action? waiting)
{
    private const int HeaderBytes = 24;
    private const int MostBytes = 64 << 20;

    private readonly byte[] header = new byte[HeaderBytes];
    private byte[] body = [];

    private static ReadOnlySpan<byte> Signature => [0x8E, 0x45, 0x58, 0x43, 0x96, 0xC9, 0x86, 0x4C, 0xAF, 0x4A, 0x98, 0xBB, 0xF6, 0xC9, 0x14, 0x50];

    /// <summary>Returns the type. The data hold until the next call.</summary>
    public uint Next(out ReadOnlySpan<byte> data)
    {
        stream.ReadExactly(header);
        while (!header.AsSpan().StartsWith(Signature) || BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(16)) is < HeaderBytes or > MostBytes)
        {
            waiting?.Invoke();
            header.AsSpan(1).CopyTo(header);
            stream.ReadExactly(header, HeaderBytes - 1, 1);
        }
        var length = BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(16)) - HeaderBytes;
        if (body.Length < length) body = new byte[length];
        stream.ReadExactly(body, 0, length);
        data = body.AsSpan(0, length);
        return BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(20));
    }
}
