using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Lims.Contracts;

namespace Lims.Installation;

/// <summary>Who runs PostgreSQL and RabbitMQ: Lims itself, Docker, or someone else.</summary>
internal enum ServerKind { Private, Docker, Outside }

/// <summary>What an installation keeps from one start to the next: its kind of servers, its ports and its generated passwords.</summary>
internal sealed record Setup(ServerKind Servers, Dictionary<string, int> Ports, Dictionary<string, string> Passwords)
{
    private const string FileName = "installation.json";

    /// <summary>The build that last prepared the database.</summary>
    public string? MigratedBy { get; set; }

    /// <summary>False where the database's files may still hold identities as release 1.0 stored them, unencrypted.</summary>
    public bool IsScrubbed { get; set; }

    public static Setup? Load(Home home) => File.Exists(home[FileName]) ? Json.Read<Setup>(File.ReadAllText(home[FileName])) : null;

    public static Setup Need(Home home) => Load(home) ?? throw new RefusedException($"Lims is not set up in {home.Root}; start it with `lims up`.");

    public void Save(Home home) => Home.WritePrivate(home[FileName], Json.Write(this));

    public string Password(string name) =>
        Passwords.TryGetValue(name, out var known) ? known : Passwords[name] = RandomNumberGenerator.GetHexString(40, lowercase: true);

    public string GrpcAddress(string service) => $"http://127.0.0.1:{Ports.GetValueOrDefault($"{service}-grpc", 1)}";

    public string HttpAddress(string service) => $"http://127.0.0.1:{Ports.GetValueOrDefault($"{service}-http", 1)}";

    /// <summary>A free port for something about to start: the one it had before, if possible.</summary>
    public int Claim(string name)
    {
        if (Ports.TryGetValue(name, out var port) && IsFree(port)) return port;
        // Below the range from which the kernel gives ports to outgoing connections, so none of those takes it meanwhile.
        do port = Random.Shared.Next(15_000, 32_000);
        while (Ports.ContainsValue(port) || !IsFree(port));
        return Ports[name] = port;
    }

    public static async Task<bool> Answers(int port, CancellationToken cancel)
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port, cancel);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static bool IsFree(int port)
    {
        try
        {
            using var listener = new TcpListener(IPAddress.Loopback, port);
            listener.Start();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
