using System.Text;
using System.Text.RegularExpressions;

namespace Lims.Acquisition.Core.Formats;

/// <summary>Formats that Lims knows and does not read.</summary>
internal static class OtherFormats
{
    private const string ByOwnProgram = "export it as EDF or BrainVision from the program that made it";

    private static readonly (string Pattern, string Name, string Mend)[] Known =
    [
        (@"^PK\x03", "a zip or a workbook", "unpack it, or save its sheet as CSV"),
        (@"^(\x1F\x8B|7z\xBC\xAF|Rar!\x1A|BZh[1-9]1AY|\xFD7zXZ)", "packed", "unpack it"),
        (@"^\xD0\xCF\x11\xE0", "an old Excel workbook or Office document", "save its sheet as CSV"),
        ("^%PDF-", "a PDF", "give the recording itself"),
        (@"^(RIFF.{4}|RF64.{8})CNT ", "ANT Neuro's CNT", ByMne("ant")),
        ("^RIFF.{4}WAVE", "a WAV sound", ByOwnProgram),
        (@"^\* MICROMED", "Micromed's TRC", ByOwnProgram),
        (@"^\x00\x00\x00[\x02-\x07]\x07[\xC6-\xFF]", "EGI's simple binary", ByMne("egi")),
        (@"^(NEURALCD|NEURALSG|BRSMPGRP)", "Blackrock's NSx", ByMne("nsx")),
        ("^######## Neuralynx", "Neuralynx's", ByMne("neuralynx")),
        (@"^\[FileInfo\]", "Persyst's layout", ByMne("persyst")),
        ("^(FILE_VERSION|DATA_PARAMETERS) START", "Curry's", ByMne("curry")),
        ("^EEG-1200", "Nihon Kohden's newer EEG-1200", ByOwnProgram),
        (@"^\x89HDF", "HDF5, such as NWB or g.tec's", ByOwnProgram),
        (@"^\x93NUMPY", "a NumPy array", "save it as CSV, with a header of channel names"),
        (@"^<\?xml.*egi\.com", "a part of an EGI MFF folder", ByMne("egi")),
    ];

    public static string? Advice(byte[] start) => Known
        .Where(format => Regex.IsMatch(Encoding.Latin1.GetString(start), format.Pattern, RegexOptions.Singleline))
        .Select(format => $"The file is {format.Name}, which Lims does not read; {format.Mend}.")
        .FirstOrDefault();

    /// <summary>Null for any other folder.</summary>
    public static string? AdviceOnFolder(string path) => Path.GetExtension(Path.TrimEndingDirectorySeparator(path)).ToLowerInvariant() switch
    {
        ".mff" => $"{path} is EGI's MFF, which Lims does not read; {ByMne("egi")}.",
        ".ds" => $"{path} is CTF's, which Lims does not read; {ByMne("ctf")}.",
        _ => null,
    };

    private static string ByMne(string reader) => $"convert it with MNE-Python, as in mne.io.read_raw_{reader}(FILE).save('a_raw.fif')";
}
