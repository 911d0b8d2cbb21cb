using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using Lims.Hosting.Rpc;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>One end of a connection with the guard: lines of text. A line that is broken or closed reads as ended.</summary>
internal sealed class GuardLine(Socket socket) : IDisposable
{
    private const int SocketLevel = 1, PeerCredentials = 17;
    private readonly StreamReader reader = new(new NetworkStream(socket));
    private readonly Lock writing = new();
    private long lastHeard = Stopwatch.GetTimestamp();
    private volatile bool hasEnded;

    public bool HasEnded => hasEnded;

    public TimeSpan Silence => Stopwatch.GetElapsedTime(Volatile.Read(ref lastHeard));

    /// <summary>The process at the other end; null where it cannot be seen from here, as in another container.</summary>
    public int? Peer
    {
        get
        {
            if (!OperatingSystem.IsLinux()) return null;
            Span<byte> credentials = stackalloc byte[12];
            socket.GetRawSocketOption(SocketLevel, PeerCredentials, credentials);
            return BitConverter.ToInt32(credentials) is > 0 and var pid ? pid : null;
        }
    }

    /// <summary>Null where no guard listens.</summary>
    public static GuardLine? TryConnect(string path, TimeSpan timeout)
    {
        try
        {
            return new(UnixSockets.Connect(path, timeout));
        }
        catch (SocketException)
        {
            return null;
        }
    }

    /// <summary>The guard's first line, or null if it does not come in time. Later lines may take as long as they like.</summary>
    public string? ReadGreeting()
    {
        var greeting = Read();
        socket.ReceiveTimeout = 0;
        return greeting;
    }

    public string? Read()
    {
        try
        {
            if (reader.ReadLine() is { } line)
            {
                Volatile.Write(ref lastHeard, Stopwatch.GetTimestamp());
                return line;
            }
        }
        catch (Exception gone) when (Ports.IsTrouble(gone))
        {
            // It ends below.
        }
        hasEnded = true;
        return null;
    }

    public void Send(string line)
    {
        try
        {
            lock (writing) socket.Send(Encoding.UTF8.GetBytes(line + "\n"));
        }
        catch (Exception gone) when (Ports.IsTrouble(gone))
        {
            Close();
        }
    }

    /// <summary>Ends the line from any thread, which wakes its reader.</summary>
    public void Close()
    {
        hasEnded = true;
        try
        {
            socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception gone) when (Ports.IsTrouble(gone))
        {
            // It was closed already.
        }
    }

    public void Dispose()
    {
        hasEnded = true;
        reader.Dispose();
        socket.Dispose();
    }
}
