using System.Net.Sockets;
using Npgsql;
using Polly;
using RabbitMQ.Client.Exceptions;

namespace Lims.Hosting.Messaging;

/// <summary>A server that is away comes back, so work that needs it waits, for as long as it takes.</summary>
internal static partial class Outages
{
    public const int NoSpace = 28, OverQuota = 122;

    public static bool IsOutage(Exception? error) => error switch
    {
        null => false,
        NpgsqlException { IsTransient: true } or SocketException or TimeoutException or HttpRequestException or HttpIOException or BrokerUnreachableException =>
            true,
        Grpc.Core.RpcException { StatusCode: Grpc.Core.StatusCode.Unavailable or Grpc.Core.StatusCode.DeadlineExceeded } => true,
        _ => IsOutage(error.InnerException),
    };

    /// <summary>Someone frees a full disk, as someone brings a server back.</summary>
    public static bool IsDiskFull(Exception? error) =>
        error is IOException { HResult: NoSpace or OverQuota } || (error is not null && IsDiskFull(error.InnerException));

    public static ResiliencePipeline WaitOut(ILogger logger, Func<Exception, bool>? passes = null) => new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            ShouldHandle = attempt =>
                ValueTask.FromResult(attempt.Outcome.Exception is { } error && (passes?.Invoke(error) ?? (IsOutage(error) || IsDiskFull(error)))),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(100),
            MaxDelay = TimeSpan.FromSeconds(3),
            UseJitter = true,
            OnRetry = attempt =>
            {
                if (attempt.AttemptNumber % 20 == 0) LogWaiting(logger, attempt.Outcome.Exception!.Message);
                return default;
            },
        })
        .Build();

    [LoggerMessage(LogLevel.Warning, "Waiting for a server: {Reason}")]
    private static partial void LogWaiting(ILogger logger, string reason);
}
