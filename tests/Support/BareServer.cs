using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Lims.Tests.Support;

/// <summary>Takes connections on loopback, and gives each one's first bytes a fixed answer and then silence.</summary>
public sealed class BareServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<Socket> taken = new();
    private readonly TaskCompletionSource<byte[]> first = new();

    public BareServer(string answer = "")
    {
        listener.Start();
        _ = Serve(Encoding.ASCII.GetBytes(answer));
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public Task<byte[]> FirstHeard => first.Task;

    public void Dispose()
    {
        listener.Dispose();
        foreach (var socket in taken) socket.Dispose();
    }

    private async Task Serve(byte[] answer)
    {
        while (true)
        {
            var (socket, heard) = (await listener.AcceptSocketAsync(), new byte[1 << 16]);
            taken.Enqueue(socket);
            first.TrySetResult(heard[..await socket.ReceiveAsync(heard)]);
            await socket.SendAsync(answer);
        }
    }
}
