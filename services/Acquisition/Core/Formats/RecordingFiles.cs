using Lims.Acquisition.Core.Formats.BrainVision;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Acquisition.Core.Formats.Text;
using Lims.Acquisition.Core.Formats.Xdf;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

internal static class RecordingFiles
{
    /// <summary>Opens a recording. The format is told from the content, never from the name.</summary>
    /// <param name="eventsPath">A table of further markers.</param>
    public static RecordingFile Open(string path, Reading? options = null, string? eventsPath = null)
    {
        var file = Plain(path, options ??= new());
        return new AdjustedFile(
            file, options, eventsPath is null ? null : EventsTable.Read(eventsPath, file.Channels.Max(channel => channel.RateHz), options.Encoding));
    }

    /// <summary>The same, with markers that were read from their table before.</summary>
    public static RecordingFile Reopen(string path, Reading options, IReadOnlyList<Marker>? events) => new AdjustedFile(Plain(path, options), options, events);

    /// <summary>All files of the recording that this one belongs to, its header first. No samples are read.</summary>
    public static IReadOnlyList<string> FilesOf(string path) =>
        BrainVisionHeader.Find(path, Start(path)) is { } header ? [.. new BrainVisionHeader(header).Parts.Select(part => part.Path)] : [path];

    internal static RefusedException Unknown() => new("The file is not an EEG recording in EDF, BDF, BrainVision, XDF, OpenBCI text, CSV or TSV.");

    private static RecordingFile Plain(string path, Reading options)
    {
        var start = Start(path);
        if (EdfHeader.Begins(start)) return new EdfFile(path);
        if (start.AsSpan().StartsWith("XDF:"u8)) return new XdfFile(path, options);
        if (BrainVisionHeader.Find(path, start) is { } header) return new BrainVisionFile(new(header));
        if (Workbook.Is(path)) throw new RefusedException("The file is a zip or a workbook; unpack it, or save its sheet as CSV.");
        var isText = TextFile.Marked(start) is not null || !start.Any(value => value is < 9 or (> 13 and < 26));
        return isText ? new TextRecording(path, options) : throw Unknown();
    }

    private static byte[] Start(string path)
    {
        using var stream = File.OpenRead(path);
        if (stream.Length == 0) throw new RefusedException("The file is empty.");
        if (stream.Length > Limits.FileBytes) throw new RefusedException(Limits.FileTooLarge);
        var start = new byte[Math.Min(stream.Length, 512)];
        stream.ReadExactly(start);
        return start;
    }
}
