using System.Diagnostics;
using Lims.Installation;

namespace Lims.Tests.Support;

/// <summary>Someone else's server from <c>tests/Checkers</c>, on loopback, for the length of a test.</summary>
public sealed class Outsider(Process process, int port) : IDisposable
{
    public const string S3Key = "S3RVER";

    public string Address => $"http://127.0.0.1:{port}";

    public static int FreePort() => new Setup(default, [], []).Claim("any");

    public static async Task<Outsider> S3(string folder)
    {
        await Checkers.Need("servers");
        var (program, port) = (Checkers.PathOf("node_modules", ".bin", "s3rver"), FreePort());
        return await Start(
            port, program, "-d", Directory.CreateDirectory(folder).FullName, "-a", "127.0.0.1", "-p", $"{port}", "--silent", "--configure-bucket", "lims");
    }

    public static async Task<Outsider> Issuer(string console)
    {
        await Checkers.Need("servers");
        var port = FreePort();
        return await Start(port, Checkers.PathOf("issuer.mjs"), $"{port}", console);
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private static async Task<Outsider> Start(int port, params string[] arguments)
    {
        var started = new Outsider(Process.Start(new Launch(["node", "--no-warnings", .. arguments]).StartInfo())!, port);
        await Eventually(() => Setup.Answers(port, Cancel), $"{arguments[0]} to listen");
        return started;
    }
}
