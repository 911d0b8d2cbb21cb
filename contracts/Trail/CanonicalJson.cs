using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Lims.Contracts.Trail;

/// <summary>RFC 8785 canonical JSON. It gives the same bytes after PostgreSQL's jsonb has reordered keys and respelt numbers.</summary>
public static class CanonicalJson
{
    public static byte[] Bytes(JsonElement value)
    {
        var text = new StringBuilder();
        Append(text, value);
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    // Piece by piece, since the event that pools a large study is tens of megabytes long.
    public static string Hash(JsonElement value)
    {
        var text = new StringBuilder();
        Append(text, value);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var encoder = Encoding.UTF8.GetEncoder();
        Span<byte> bytes = stackalloc byte[2048];
        foreach (var chunk in text.GetChunks())
        {
            for (var rest = chunk.Span; !rest.IsEmpty;)
            {
                encoder.Convert(rest, bytes, flush: false, out var charsUsed, out var bytesUsed, out _);
                hash.AppendData(bytes[..bytesUsed]);
                rest = rest[charsUsed..];
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private static void Append(StringBuilder text, JsonElement value)
    {
        var separator = "";
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                text.Append('{');
                foreach (var property in value.EnumerateObject().OrderBy(p => p.Name, StringComparer.Ordinal))
                {
                    AppendString(text.Append(separator), property.Name);
                    Append(text.Append(':'), property.Value);
                    separator = ",";
                }
                text.Append('}');
                break;
            case JsonValueKind.Array:
                text.Append('[');
                foreach (var item in value.EnumerateArray())
                {
                    Append(text.Append(separator), item);
                    separator = ",";
                }
                text.Append(']');
                break;
            case JsonValueKind.String:
                AppendString(text, value.GetString()!);
                break;
            case JsonValueKind.Number:
                text.Append(Number(value.GetDouble()));
                break;
            default:
                text.Append(value.GetRawText());
                break;
        }
    }

    private static void AppendString(StringBuilder text, string value)
    {
        text.Append('"');
        foreach (var c in value)
        {
            _ = c switch
            {
                '"' or '\\' => text.Append('\\').Append(c),
                '\b' => text.Append(@"\b"),
                '\t' => text.Append(@"\t"),
                '\n' => text.Append(@"\n"),
                '\f' => text.Append(@"\f"),
                '\r' => text.Append(@"\r"),
                < ' ' => text.Append(@"\u").Append(((int)c).ToString("x4")),
                _ => text.Append(c),
            };
        }
        text.Append('"');
    }

    /// <summary>The shortest digits that round-trip, laid out as ECMAScript does.</summary>
    private static string Number(double value)
    {
        if (!double.IsFinite(value)) throw new JsonException("A number is too large for a double.");
        if (value == 0) return "0";
        if (value < 0) return "-" + Number(-value);

        var parts = value.ToString("R").Split('E');
        var whole = parts[0].Split('.')[0];
        var padded = parts[0].Replace(".", "");
        var digits = padded.TrimStart('0');
        var point = whole.Length - (padded.Length - digits.Length) + (parts.Length > 1 ? int.Parse(parts[1]) : 0);
        digits = digits.TrimEnd('0');
        return point switch
        {
            > 21 or <= -6 => $"{digits[0]}{(digits.Length > 1 ? "." + digits[1..] : "")}e{point - 1:+0;-0}",
            <= 0 => "0." + new string('0', -point) + digits,
            _ when point >= digits.Length => digits.PadRight(point, '0'),
            _ => digits.Insert(point, "."),
        };
    }
}
