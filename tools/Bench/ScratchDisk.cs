using Lims.Installation;

namespace Lims.Bench;

/// <summary>A file system of its own, in a sparse file, which can be filled or frozen without harm to the machine. It takes root, on Linux.</summary>
internal sealed class ScratchDisk(string folder, string image) : IAsyncDisposable
{
    /// <summary>Null where none can be mounted.</summary>
    public static async Task<ScratchDisk?> Mount(string folder, string image, long bytes, CancellationToken cancel)
    {
        if (!OperatingSystem.IsLinux() || !Environment.IsPrivilegedProcess) return null;
        await using (var sparse = File.Create(image)) sparse.SetLength(bytes);
        Directory.CreateDirectory(folder);
        var isMounted = (await new Launch("mkfs.ext4", "-q", "-m", "0", image).Run(cancel)).Code == 0
            && (await new Launch("mount", "-o", "loop,noinit_itable", image, folder).Run(cancel)).Code == 0;
        if (isMounted) Directory.Delete(Path.Combine(folder, "lost+found"));
        return isMounted ? new(folder, image) : null;
    }

    /// <summary>Takes all room, and whatever is freed meanwhile.</summary>
    public async Task FullWhile(Task lasting, CancellationToken cancel)
    {
        var path = Path.Combine(folder, "ballast");
        await using var ballast = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, 0, FileOptions.DeleteOnClose);
        do await new Launch("fallocate", "-l", $"{new DriveInfo(folder).TotalSize}", path).Run(cancel);
        while (await Task.WhenAny(lasting, Task.Delay(200, cancel)) != lasting);
        await lasting;
    }

    /// <summary>Every write to it hangs meanwhile.</summary>
    public async Task FrozenWhile(Task lasting, CancellationToken cancel)
    {
        await new Launch("fsfreeze", "--freeze", folder).Must("Freezing", cancel);
        try
        {
            await lasting;
        }
        finally
        {
            await new Launch("fsfreeze", "--unfreeze", folder).Must("Thawing", CancellationToken.None);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await new Launch("umount", "--lazy", folder).Must("Unmounting", CancellationToken.None);
        File.Delete(image);
    }
}
