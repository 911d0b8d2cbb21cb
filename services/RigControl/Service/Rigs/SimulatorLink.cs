using System.Net;
using System.Net.Sockets;
using System.Text;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Rigs;

/// <summary>The simulator's own port, for what a real rig needs no line for: the passing of time, a field meter, and what the subject does.</summary>
internal sealed class SimulatorLink : IDisposable
{
    private readonly TcpClient client = new() { NoDelay = true };
    private readonly StreamReader replies;

    public SimulatorLink(int port)
    {
        client.Connect(IPAddress.Loopback, port);
        replies = new StreamReader(client.GetStream());
    }

    public async Task<string> Ask(string line)
    {
        await client.GetStream().WriteAsync(Encoding.UTF8.GetBytes(line + "\n"));
        return await replies.ReadLineAsync() ?? throw new DeviceException("The simulator has ended.");
    }

    public void Dispose()
    {
        replies.Dispose();
        client.Dispose();
    }
}
