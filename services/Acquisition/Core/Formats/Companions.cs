namespace Lims.Acquisition.Core.Formats;

/// <summary>The other files of a recording. They are looked for in its own folder only, in any letter case.</summary>
internal static class Companions
{
    public static string? With(string path, string extension) => Named(path, Path.GetFileNameWithoutExtension(path) + extension);

    /// <param name="name">As a header gives it, perhaps with the folders of another computer.</param>
    public static string? Named(string path, string name)
    {
        name = name[(name.LastIndexOfAny(['/', '\\']) + 1)..];
        return Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!)
            .Where(file => Path.GetFileName(file).Equals(name, StringComparison.OrdinalIgnoreCase))
            .OrderBy(file => Path.GetFileName(file) != name)
            .FirstOrDefault();
    }
}
