using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Lims.Simulators.Devices;

/// <summary>The device's end of a serial line, whose other end is a link that a driver opens like any serial port.</summary>
internal static partial class PseudoTerminal
{
    private const int ReadAndWrite = 2;

    public static Stream Open(string link)
    {
        var noControllingTerminal = OperatingSystem.IsMacOS() ? 0x20000 : 0x100;
        var device = OpenMaster(ReadAndWrite | noControllingTerminal);
        if (device < 0 || Grant(device) != 0 || Unlock(device) != 0) throw new IOException("No pseudo-terminal can be opened.");
        var name = Marshal.PtrToStringUTF8(NameOf(device))!;

        // The driver's end stays open here, raw, so that the line neither echoes nor hangs up between two drivers.
        var (line, mode) = (OpenFile(name, ReadAndWrite | noControllingTerminal), new byte[256]);
        if (GetMode(line, mode) != 0) throw new IOException($"{name} cannot be set up.");
        MakeRaw(mode);
        if (SetMode(line, 0, mode) != 0) throw new IOException($"{name} cannot be set up.");

        File.Delete(link);
        File.CreateSymbolicLink(link, name);
        return new FileStream(new SafeFileHandle(device, ownsHandle: true), FileAccess.ReadWrite, bufferSize: 0);
    }

    [LibraryImport("libc", EntryPoint = "posix_openpt")]
    private static partial int OpenMaster(int flags);

    [LibraryImport("libc", EntryPoint = "grantpt")]
    private static partial int Grant(int device);

    [LibraryImport("libc", EntryPoint = "unlockpt")]
    private static partial int Unlock(int device);

    [LibraryImport("libc", EntryPoint = "ptsname")]
    private static partial nint NameOf(int device);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenFile(string path, int flags);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetMode(int line, [Out] byte[] mode);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    private static partial void MakeRaw([In, Out] byte[] mode);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetMode(int line, int when, [In] byte[] mode);
}
