using System.Security.Cryptography;
using System.Security.Cryptography.Pkcs;
using System.Security.Cryptography.X509Certificates;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Service.Auditing;

/// <summary>The RFC 3161 authority at <c>Timestamps__Authority</c>. Without that setting, none is contacted.</summary>
internal sealed class TimeAuthority : IDisposable
{
    private const int MostReplyBytes = 1 << 18, UsualSeconds = 60;

    private readonly HttpClient http;

    public TimeAuthority(IConfiguration configuration)
    {
        var settings = configuration.GetSection("Timestamps");
        if (settings["Authority"] is { Length: > 0 } address)
        {
            Address = Uri.TryCreate(address, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https"
                ? uri
                : throw new RefusedException($"Timestamps__Authority must be an http or https address, not {Words.Quote(address)}.");
        }
        Roots = Stamps.Authorities(settings["RootsFile"] is { Length: > 0 } file ? [File.ReadAllText(file)] : []);
        Interval = TimeSpan.FromSeconds(settings.GetValue("EverySeconds", UsualSeconds));
        http = new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = Address?.IsLoopback == false })
        {
            Timeout = TimeSpan.FromSeconds(15),
            MaxResponseContentBufferSize = MostReplyBytes,
        };
    }

    public Uri? Address { get; }

    public X509Certificate2Collection Roots { get; }

    /// <summary>The least time between two stamps of one study's checkpoint.</summary>
    public TimeSpan Interval { get; }

    /// <summary>Only the event's hash leaves the lab.</summary>
    public async Task<TimeStamped> Stamp(EventLink stamped, CancellationToken cancel)
    {
        var request = Rfc3161TimestampRequest.CreateFromHash(
            Convert.FromHexString(stamped.Hash), HashAlgorithmName.SHA256, nonce: RandomNumberGenerator.GetBytes(16), requestSignerCertificates: true);
        using var query = new ByteArrayContent(request.Encode()) { Headers = { ContentType = new("application/timestamp-query") } };
        using var reply = await http.PostAsync(Address, query, cancel);
        var token = request.ProcessResponse(await reply.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync(cancel), out _);
        return Stamps.Of(stamped, token.AsSignedCms().Encode(), Roots);
    }

    public void Dispose() => http.Dispose();
}
