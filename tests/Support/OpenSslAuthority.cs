using Lims.Installation;
using Lims.Signals;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Lims.Tests.Support;

/// <summary>An RFC 3161 authority on loopback. Every answer comes from <c>openssl ts</c>.</summary>
internal sealed class OpenSslAuthority : IAsyncDisposable
{
    private readonly ScratchFolder folder = new();
    private WebApplication? server;
    private int asked;

    public string Root => folder["root.pem"];

    public string Address => server!.Urls.Single();

    public int Asked => asked;

    public bool IsDown { get; set; }

    public static async Task<OpenSslAuthority> Make(string name)
    {
        var authority = new OpenSslAuthority();
        var folder = authority.folder;
        string[] request = ["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2"];
        await OpenSsl([.. request, "-subj", $"/CN={name} root", "-keyout", folder["root.key"], "-out", authority.Root]);
        await OpenSsl(
        [
            .. request, "-subj", $"/CN={name}", "-keyout", folder["own.key"], "-out", folder["own.pem"], "-CA", authority.Root, "-CAkey", folder["root.key"],
            "-addext", "extendedKeyUsage=critical,timeStamping", "-addext", "basicConstraints=CA:false",
        ]);
        await File.WriteAllLinesAsync(folder["ts.conf"],
        [
            "[tsa]", "default_tsa = own", "[own]", $"serial = {folder["serial"]}", $"signer_cert = {folder["own.pem"]}", $"signer_key = {folder["own.key"]}",
            "signer_digest = sha256", "default_policy = 1.2.3.4", "digests = sha256", "ess_cert_id_alg = sha256",
        ]);
        return authority;
    }

    public static Task<string> OpenSsl(params string[] arguments) => new Launch(["openssl", .. arguments]).Must("OpenSSL", CancellationToken.None);

    public async Task Listen()
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        server = builder.Build();
        server.MapPost("/", async (HttpRequest request) =>
        {
            Interlocked.Increment(ref asked);
            if (IsDown) return Results.StatusCode(503);
            await using (var query = File.Create(folder["query"])) await request.Body.CopyToAsync(query);
            return Results.Bytes(await Reply(), "application/timestamp-reply");
        });
        await server.StartAsync();
    }

    /// <summary>A token that OpenSSL both asked for and made.</summary>
    public async Task<byte[]> Token(string hash)
    {
        await OpenSsl("ts", "-query", "-sha256", "-digest", hash, "-cert", "-out", folder["query"]);
        return await Reply("-token_out");
    }

    public async ValueTask DisposeAsync()
    {
        if (server is not null) await server.DisposeAsync();
        folder.Dispose();
    }

    private async Task<byte[]> Reply(params string[] more)
    {
        await OpenSsl(["ts", "-reply", "-config", folder["ts.conf"], "-queryfile", folder["query"], "-out", folder["reply"], .. more]);
        return await File.ReadAllBytesAsync(folder["reply"]);
    }
}
