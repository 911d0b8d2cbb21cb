using System.Net.Sockets;
using System.Text;

namespace Lims.Hosting.Rpc;

/// <summary>Sockets in the file system, which a folder's permissions guard and which containers can share.</summary>
internal static class UnixSockets
{
    private const int LongestPathBytes = 100;

    public static Socket Listen(string path) => Open(path, (socket, address) =>
    {
        File.Delete(path);
        socket.Bind(address);
        socket.Listen();
    });

    public static Socket Connect(string path, TimeSpan timeout) => Open(path, (socket, address) =>
    {
        socket.SendTimeout = socket.ReceiveTimeout = (int)timeout.TotalMilliseconds;
        socket.Connect(address);
    });

    // The address has room for a short path only, so a long one is reached through a link.
    private static Socket Open(string path, Action<Socket, UnixDomainSocketEndPoint> open)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        var link = Encoding.UTF8.GetByteCount(path) > LongestPathBytes
            ? Directory.CreateSymbolicLink($"/tmp/lims-{Guid.NewGuid():N}", Path.GetDirectoryName(Path.GetFullPath(path))!)
            : null;
        try
        {
            open(socket, new(link is null ? path : Path.Combine(link.FullName, Path.GetFileName(path))));
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
        finally
        {
            link?.Delete();
        }
    }
}
