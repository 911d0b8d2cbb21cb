using System.Threading.RateLimiting;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Lims.Hosting.Access;

/// <summary>Each person's requests are slowed past a rate, and refused once many wait. Whatever can end an exposure is never held back.</summary>
internal static class RateLimits
{
    private const int BurstSeconds = 10, WaitingSeconds = 5;
    private const string Refusal = "Too many requests come under your name; wait a few seconds, and send fewer at once.";

    private static readonly string[] Stops =
    [
        "/lims.v1.Rig/Stop", "/lims.v1.Sessions/Pause", "/lims.v1.Sessions/Abort", "/lims.v1.Laboratory/WithdrawConsent",
        "/lims.v1.Laboratory/RecordAdverseEvent", "/stop", "/live/pause", "/subject/withdraw", "/subject/adverse",
    ];

    public static IServiceCollection AddRateLimits(this IServiceCollection services, int perSecond) => services.AddRateLimiter(limits =>
    {
        limits.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, string>(call => IsExempt(call)
            ? RateLimitPartition.GetNoLimiter("")
            : RateLimitPartition.GetTokenBucketLimiter(call.User.Actor(), _ => new()
            {
                TokensPerPeriod = perSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
                TokenLimit = BurstSeconds * perSecond,
                QueueLimit = WaitingSeconds * perSecond,
            }));
        limits.OnRejected = (rejected, cancel) => Refuse(rejected.HttpContext, cancel);
    });

    // Without a name, a request gets no further than a health check or the sign-in page.
    private static bool IsExempt(HttpContext call) =>
        call.User.Actor() == "" || call.User.IsService() || Stops.Contains(call.Request.Path.Value, StringComparer.OrdinalIgnoreCase);

    private static async ValueTask Refuse(HttpContext call, CancellationToken cancel)
    {
        if (AccessSetup.RefuseGrpc(call, StatusCode.ResourceExhausted, Refusal)) return;
        (call.Response.StatusCode, call.Response.Headers.RetryAfter) = (StatusCodes.Status429TooManyRequests, $"{WaitingSeconds}");
        call.Response.ContentType = "text/plain; charset=utf-8";
        await call.Response.WriteAsync(Refusal, cancel);
    }
}
