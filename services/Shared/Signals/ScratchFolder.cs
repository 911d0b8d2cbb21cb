namespace Lims.Signals;

/// <summary>A private temporary folder that goes when it is disposed. Its process holds a lock beside it, so one that a crash left can be told.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private const string Prefix = "lims-", LockSuffix = ".lock";

    private readonly FileStream held;

    public ScratchFolder()
    {
        Path = Directory.CreateTempSubdirectory(Prefix).FullName;
        held = new(Path + LockSuffix, FileMode.Create, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        // An empty lock may not be held yet.
        held.SetLength(1);
    }

    public string Path { get; }

    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Removes the folders whose processes have ended.</summary>
    public static void Sweep(string temporary)
    {
        foreach (var file in new DirectoryInfo(temporary).EnumerateFiles($"{Prefix}*{LockSuffix}", new EnumerationOptions()))
        {
            try
            {
                if (file.Length != 1) continue;
                using var free = new FileStream(file.FullName, FileMode.Open, FileAccess.Write, FileShare.None);
                var folder = file.FullName[..^LockSuffix.Length];
                if (Directory.Exists(folder)) Directory.Delete(folder, recursive: true);
                file.Delete();
            }
            catch (Exception inUse) when (inUse is IOException or UnauthorizedAccessException)
            {
                continue;
            }
        }
    }

    public void Dispose()
    {
        using (held) Directory.Delete(Path, recursive: true);
    }
}
