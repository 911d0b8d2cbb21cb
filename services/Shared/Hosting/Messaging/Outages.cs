using System.Net.Sockets;
using Npgsql;
using Polly;
using RabbitMQ.Client.Exceptions;

namespace Lims.Hosting.Messaging;

/// <summary>A server that is away comes back, so work that needs it waits, for as long as it takes.</summary>
internal static partial class Outages
{
    public static bool IsOutage(Exception? error) => error switch
    {
        null => false,
        NpgsqlException { IsTransient: true } or SocketException or TimeoutException or HttpRequestException or HttpIOException or BrokerUnreachableException =>
            true,
        Grpc.Core.RpcException { StatusCode: Grpc.Core.StatusCode.Unavailable or Grpc.Core.StatusCode.DeadlineExceeded } => true,
        _ => IsOutage(error.InnerException),
    };

    public static ResiliencePipeline WaitOut(ILogger logger, Func<Exception, bool>? passes = null) => new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } error && (passes ?? IsOutage)(error)),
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
