using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats;

public static class RecordingFiles
{
    /// <summary>Opens a recording. The format is told from the content, never from the name.</summary>
    public static RecordingFile Open(string path)
    {
        var start = new byte[8];
        using (var stream = File.OpenRead(path))
        {
            if (stream.Length == 0) throw new RefusedException("The file is empty.");
            if (stream.Length > Limits.FileBytes) throw new RefusedException(Limits.FileTooLarge);
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }
        return EdfHeader.Begins(start) ? new EdfFile(path) : throw new RefusedException("The file is not an EEG recording in EDF or EDF+.");
    }
}
