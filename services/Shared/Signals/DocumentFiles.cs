using Lims.Contracts;

namespace Lims.Signals;

/// <summary>The files of consent forms, blank or signed.</summary>
internal static class DocumentFiles
{
    public const int MostBytes = 10 << 20;

    public static string TooLarge => $"The file is larger than the limit of {MostBytes >> 20} MiB; scan it at a lower resolution.";

    /// <summary>By its first bytes, whatever it was called.</summary>
    public static string ExtensionOf(ReadOnlySpan<byte> file) => file switch
    {
        { Length: > MostBytes } => throw new RefusedException(TooLarge),
        [0xFF, 0xD8, 0xFF, ..] => "jpg",
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "png",
        _ when file[..Math.Min(file.Length, 1024)].IndexOf("%PDF-"u8) >= 0 => "pdf",
        _ => throw new RefusedException("The file is not a PDF, a PNG or a JPEG; save it as one of those."),
    };
}
