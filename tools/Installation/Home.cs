namespace Lims.Installation;

/// <summary>The folder of a local installation. Only its owner can enter it.</summary>
internal sealed record Home(string Root)
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public string Logs => this["logs"];

    public string this[params string[] parts] => Path.Combine([Root, .. parts]);

    public static Home FromEnvironment() => new(Path.GetFullPath(Environment.GetEnvironmentVariable("LIMS_HOME") is { Length: > 0 } set
        ? set
        : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify), ".lims")));

    /// <summary>Makes a private folder, and returns its path.</summary>
    public string Folder(params string[] parts)
    {
        if (parts.Length > 0) Folder(parts[..^1]);
        if (OperatingSystem.IsWindows()) return Directory.CreateDirectory(this[parts]).FullName;
        return Directory.CreateDirectory(this[parts], OwnerOnly | UnixFileMode.UserExecute).FullName;
    }

    /// <summary>Replaces a file, whole or not at all, with one that only its owner can read.</summary>
    public static void WritePrivate(string path, string text)
    {
        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        using (var file = CreatePrivate(partial))
        {
            file.Write(System.Text.Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: true);
        }
        File.Move(partial, path, overwrite: true);
    }

    public static FileStream CreatePrivate(string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows()) options.UnixCreateMode = OwnerOnly;
        return new FileStream(path, options);
    }

    /// <summary>Makes commands that start and stop things take turns.</summary>
    public async Task<IDisposable> Lock(CancellationToken cancel)
    {
        var path = Path.Combine(Folder("run"), "lock");
        while (true)
        {
            try
            {
                return File.Open(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                await Task.Delay(200, cancel);
            }
        }
    }
}
