using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Lims.Contracts;

/// <summary>Text files as Windows and spreadsheets save them: UTF-8 or UTF-16, with or without a byte-order mark, or a legacy code page.</summary>
internal static partial class TextFile
{
    public const string CodePageAssumed = "The file is not Unicode, and was read as Windows-1252; if letters look wrong, save it as UTF-8.";

    public static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static Encoding Named(string name) =>
        (int.TryParse(name.ToLowerInvariant().Replace("cp", ""), out var page)
            ? CodePagesEncodingProvider.Instance.GetEncoding(page)
            : CodePagesEncodingProvider.Instance.GetEncoding(name))
        ?? Encoding.GetEncodings().FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.GetEncoding()
        ?? throw new RefusedException($"{Words.Quote(name)} is no encoding; name one such as windows-1251 or utf-8.");

    /// <summary>The encoding that the file marks, or else UTF-8 if all of it is that; null where it must be a code page.</summary>
    public static Encoding? Detect(string path)
    {
        using var file = File.OpenRead(path);
        var buffer = new byte[1 << 16];
        var count = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        if (Marked(buffer.AsSpan(0, count)) is { } marked) return marked;
        while (count == buffer.Length)
        {
            // A character may straddle two pieces, so each piece ends before its last character.
            var last = count - 1;
            while (last > count - 4 && (buffer[last] & 0xC0) == 0x80) last--;
            if (!Utf8.IsValid(buffer.AsSpan(0, last))) return null;
            buffer.AsSpan(last).CopyTo(buffer);
            count = count - last + file.ReadAtLeast(buffer.AsSpan(count - last), last, throwOnEndOfStream: false);
        }
        return Utf8.IsValid(buffer.AsSpan(0, count)) ? Encoding.UTF8 : null;
    }

    public static Encoding? Marked(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>A whole file of settings or of a header.</summary>
    public static string Read(string path, int mostBytes = 1 << 20) => new FileInfo(path).Length <= mostBytes
        ? File.ReadAllText(path, Detect(path) ?? Windows1252).TrimEnd('\x1A')
        : throw new RefusedException($"{Path.GetFileName(path)} is larger than the limit of {mostBytes >> 20} MiB for such a file.");

    /// <summary>A YAML file, whose text is kept for good. Windows-1252 is assumed only where the settings then read like Western text.</summary>
    public static string ReadSettings(string path)
    {
        var text = Read(path);
        return Detect(path) is null && Garbled().Match(text) is { Success: true } garbled
            ? throw new RefusedException(
                $"{Path.GetFileName(path)}, line {text.AsSpan(0, garbled.Index).Count('\n') + 1}: the text is in an unknown code page; save the file as UTF-8.")
            : text;
    }

    // Ahead of any comment: a run of letters beyond ASCII, or a character of UTF-8 that was read as two.
    [GeneratedRegex(@"^[^#\n]*?([^\x00-\x7F]{3}|[ÂÃ][^\x00-\x7F])", RegexOptions.Multiline)]
    private static partial Regex Garbled();
}
