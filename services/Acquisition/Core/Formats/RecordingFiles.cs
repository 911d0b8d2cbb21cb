using Lims.Acquisition.Core.Formats.BrainVision;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Acquisition.Core.Formats.Eeglab;
using Lims.Acquisition.Core.Formats.Fif;
using Lims.Acquisition.Core.Formats.Gdf;
using Lims.Acquisition.Core.Formats.Neuroscan;
using Lims.Acquisition.Core.Formats.NihonKohden;
using Lims.Acquisition.Core.Formats.Text;
using Lims.Acquisition.Core.Formats.Xdf;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

internal static class RecordingFiles
{
    /// <summary>Opens a recording. The format is told from the content; a name only leads from a companion to its header.</summary>
    /// <param name="eventsPath">A table of markers.</param>
    public static RecordingFile Open(string path, Reading? options = null, string? eventsPath = null)
    {
        options = (options ?? new()) with { Edition = Reading.LatestEdition };

        // Only a V-Amp's name for its header tells of the extra column, and names are blanked.
        if (MainFile(path).EndsWith(".ahdr", StringComparison.OrdinalIgnoreCase)) options = options with { UnnamedColumns = 1 };
        var file = Plain(path, options);
        var events = eventsPath is null ? null : EventsTable.Read(eventsPath, file.Channels.Max(channel => channel.RateHz), options.Encoding);
        return new AdjustedFile(file, options, events?.Markers, events?.Warnings ?? []);
    }

    /// <summary>The same by the rules that a recording was stored under, with markers that were read from their table before.</summary>
    public static RecordingFile Reopen(string path, Reading options, IReadOnlyList<Marker>? events) => options.Edition > Reading.LatestEdition
        ? throw new RefusedException("The file was read by a later version of Lims.")
        : new AdjustedFile(Plain(path, options), options, events, []);

    /// <summary>All files of the recording that this one belongs to, its header first. No samples are read.</summary>
    public static IReadOnlyList<string> FilesOf(string path)
    {
        var start = Start(path = MainFile(path));
        if (BrainVisionHeader.Begins(start)) return [.. new BrainVisionHeader(path).Parts.Select(part => part.Path)];
        RecordingFile? several = NihonKohdenFile.Begins(start) ? new NihonKohdenFile(path) : EeglabFile.Begins(start) ? new EeglabFile(path) : null;
        return several is null ? [path] : [.. several.Parts.Select(part => part.Path)];
    }

    internal static RefusedException Unknown() => new(
        "The file is not an EEG recording in EDF, BDF, BrainVision, XDF, EEGLAB, FIF, GDF, Neuroscan, Nihon Kohden, OpenBCI text, CSV or TSV.");

    private static RecordingFile Plain(string path, Reading options)
    {
        if (options.SampleBits is not (null or 16 or 32)) throw new RefusedException("--sample-bits must be 16 or 32.");
        if (options.TriggerMask <= 0) throw new RefusedException("--trigger-mask must be above 0, such as 0xFF for the lower eight lines.");
        var start = Start(path = MainFile(path));
        if (EdfHeader.Begins(start)) return new EdfFile(path, options);
        if (start.AsSpan().StartsWith("XDF:"u8)) return new XdfFile(path, options);
        if (BrainVisionHeader.Begins(start)) return new BrainVisionFile(new(path), options);
        if (EeglabFile.Begins(start)) return new EeglabFile(path);
        if (FifFile.Begins(start)) return new FifFile(path, options);
        if (GdfFile.Begins(start)) return new GdfFile(path);
        if (NeuroscanFile.Begins(start)) return new NeuroscanFile(path, options);
        if (NihonKohdenFile.Begins(start)) return new NihonKohdenFile(path);
        if (!options.IsFirstEdition && OtherFormats.Advice(start) is { } advice) throw new RefusedException(advice);
        var isText = TextFile.Marked(start) is not null || !start.Any(value => value is < 9 or (> 13 and < 26));
        return isText ? new TextRecording(path, options) : throw Unknown();
    }

    /// <summary>The header beside a companion; any other file stands for itself.</summary>
    private static string MainFile(string path)
    {
        var start = Start(path);
        if (EdfHeader.Begins(start) || start.AsSpan().StartsWith("XDF:"u8) || BrainVisionHeader.Begins(start)) return path;
        string[] headers = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".eeg" or ".dat" or ".vmrk" or ".amrk" => [".vhdr", ".ahdr"],
            ".fdt" => [".set"],
            ".21e" or ".log" or ".pnt" when start is [(byte)'[', ..] || NihonKohdenFile.Begins(start) => [".eeg"],
            _ => [],
        };
        return headers.Select(extension => Companions.With(path, extension)).FirstOrDefault(found => found is not null) ?? path;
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
