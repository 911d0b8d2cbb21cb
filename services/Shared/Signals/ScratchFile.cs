namespace Lims.Signals;

internal static class ScratchFile
{
    /// <summary>A private temporary file. It has no name, so that even a crash leaves nothing behind.</summary>
    public static FileStream Create()
    {
        var path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16);
        File.Delete(path);
        return file;
    }
}
