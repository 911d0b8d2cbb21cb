using System.Security.Cryptography;
using System.Text;

namespace Lims.Contracts;

/// <summary>Every hash in the system is a SHA-256 in lower-case hex.</summary>
public static class Hashes
{
    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(Stream stream) => Convert.ToHexStringLower(SHA256.HashData(stream));

    public static string OfLines(params string[] lines) => Of(Encoding.UTF8.GetBytes(string.Join('\n', lines)));

    /// <summary>An id that follows from its cause, so that a repeated request names the same thing.</summary>
    public static string IdFrom(params string[] causes) => OfLines(causes)[..16];

    public static bool IsHex(string text, int length) => text.Length == length && text.All(char.IsAsciiHexDigitLower);
}
