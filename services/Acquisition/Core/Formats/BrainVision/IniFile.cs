using System.Text;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats.BrainVision;

/// <summary>A header or marker file: sections of keys and values.</summary>
internal sealed class IniFile
{
    private readonly Dictionary<(string Section, string Key), string> values = [];

    public IniFile(string path, int mostBytes)
    {
        var section = "";
        foreach (var line in TextFile.Read(Path = path, mostBytes).Split('\r', '\n').Where(line => line.Trim() is not ("" or [';', ..])))
        {
            if (line.Trim() is ['[', .. var name, ']']) section = name.ToLowerInvariant();
            Lines.Add((section, line));
            if (line.Split('=', 2) is [var key, var value]) values.TryAdd((section, key.Trim().ToLowerInvariant()), value.Trim());
        }
    }

    public string Path { get; }

    public List<(string Section, string Text)> Lines { get; } = [];

    public string? this[string section, string key] => values.GetValueOrDefault((section, key.ToLowerInvariant()));

    /// <summary>The file with only the lines that are kept, without its comments, and with its companions' names blanked.</summary>
    public FilePart Blanked(string extension, Func<(string Section, string Text), bool> keep)
    {
        var lines = Lines.Where((line, index) => index == 0 || keep(line)).Select(line => line.Text.Split('=')[0].Trim().ToLowerInvariant() switch
        {
            "datafile" => $"DataFile={RecordingFile.BlankName}.eeg",
            "markerfile" => $"MarkerFile={RecordingFile.BlankName}.vmrk",
            "codepage" => "Codepage=UTF-8",
            _ => line.Text,
        });
        return new(extension, Path, [new(0, File.ReadAllBytes(Path), Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n"))))]);
    }
}
