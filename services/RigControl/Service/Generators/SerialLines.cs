using System.IO.Ports;
using System.Runtime.InteropServices;

namespace Lims.RigControl.Service.Generators;

internal static partial class SerialLines
{
    /// <summary>
    /// Opens a port with 8 data bits, no parity and 1 stop bit. .NET claims a port for one process alone; that claim is lifted here,
    /// since another process must be able to switch a device off while this one hangs.
    /// </summary>
    public static SerialPort Open(string name, int baud)
    {
        // Opened before the claim, which would refuse it.
        var handle = OperatingSystem.IsWindows() ? -1 : OpenFile(name, WithoutWaitingOrControl);
        try
        {
            var port = new SerialPort(name, baud, Parity.None, 8, StopBits.One);
            port.Open();
            if (handle >= 0) _ = Control(handle, EndExclusiveUse);
            port.DiscardInBuffer();
            return port;
        }
        catch (ArgumentException)
        {
            throw new IOException($"{name} is not a serial port.");
        }
        finally
        {
            if (handle >= 0) _ = Close(handle);
        }
    }

    /// <summary>O_NONBLOCK, O_NOCTTY and O_CLOEXEC.</summary>
    private static int WithoutWaitingOrControl => OperatingSystem.IsMacOS() ? 0x4 | 0x20000 | 0x1000000 : 0x800 | 0x100 | 0x80000;

    /// <summary>TIOCNXCL.</summary>
    private static nuint EndExclusiveUse => OperatingSystem.IsMacOS() ? 0x2000740Eu : 0x540Du;

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenFile(string path, int flags);

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(int handle, nuint request);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int handle);
}
