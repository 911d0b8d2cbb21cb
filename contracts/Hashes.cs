using System.Buffers;
using System.Security.Cryptography;
using System.Text;

namespace Lims.Contracts;

/// <summary>Every hash in the system is a SHA-256 in lower-case hex.</summary>
public static class Hashes
{
    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(Stream stream)
    {
        // The library's own loop reads 4 KiB at a time, which takes longer than the hashing.
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = ArrayPool<byte>.Shared.Rent(1 << 17);
        for (int count; (count = stream.Read(buffer, 0, buffer.Length)) > 0;) hash.AppendData(buffer, 0, count);
        ArrayPool<byte>.Shared.Return(buffer);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public static string OfLines(params string[] lines) => Of(Encoding.UTF8.GetBytes(string.Join('\n', lines)));

    /// <summary>An id that follows from its cause, so that a repeated request names the same thing.</summary>
    public static string IdFrom(params string[] causes) => OfLines(causes)[..16];

    public static bool IsHex(string text, int length) => text.Length == length && text.All(char.IsAsciiHexDigitLower);
}
