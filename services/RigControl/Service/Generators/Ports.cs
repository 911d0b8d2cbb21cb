using System.Net.Sockets;
using Lims.RigControl.Core.Rigs;
using Polly;

namespace Lims.RigControl.Service.Generators;

/// <summary>A device did not do what it was told. The message never holds a level, since that would unblind the operator.</summary>
internal sealed class DeviceException(string message) : IOException(message);

internal static class Ports
{
    /// <summary>Tries again on a fresh connection. Only for commands that start no exposure.</summary>
    public static ResiliencePipeline Reconnecting { get; } = new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } error and not DeviceException && IsTrouble(error)),
            MaxRetryAttempts = 2,
            Delay = TimeSpan.FromMilliseconds(30),
        })
        .Build();

    public static bool IsTrouble(Exception error) =>
        error is IOException or SocketException or TimeoutException or UnauthorizedAccessException or InvalidDataException or ObjectDisposedException;

    /// <summary>Opens <c>host:port</c> over TCP, and anything else as a serial port with 8 data bits, no parity and 1 stop bit.</summary>
    public static Stream Open(string address, int baud, TimeSpan timeout)
    {
        var stream = RigFile.IsNetwork(address) ? Connect(address) : SerialLines.Open(address, baud).BaseStream;
        stream.ReadTimeout = stream.WriteTimeout = (int)timeout.TotalMilliseconds;
        return stream;
    }

    // A blocking socket needs no pool thread, so switching off never waits for one.
    private static NetworkStream Connect(string address)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, SendTimeout = 2000 };
        try
        {
            socket.Connect(address[..address.LastIndexOf(':')].Trim('[', ']'), int.Parse(address[(address.LastIndexOf(':') + 1)..]));
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
