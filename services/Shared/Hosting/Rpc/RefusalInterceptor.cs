using Grpc.Core;
using Grpc.Core.Interceptors;
using Lims.Contracts;
using Lims.Hosting.Messaging;

namespace Lims.Hosting.Rpc;

/// <summary>Gives a refusal to the caller as a status with its sentence.</summary>
internal sealed class RefusalInterceptor : Interceptor
{
    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation) => Guard(() => continuation(request, context));

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, ServerCallContext context, ClientStreamingServerMethod<TRequest, TResponse> continuation) =>
        Guard(() => continuation(requestStream, context));

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request, IServerStreamWriter<TResponse> responseStream, ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        Guard(async () =>
        {
            await continuation(request, responseStream, context);
            return true;
        });

    private static async Task<T> Guard<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (RefusedException refusal)
        {
            throw new RpcException(new Status(refusal is NotOnRecordException ? StatusCode.NotFound : StatusCode.FailedPrecondition, refusal.Message));
        }
        catch (Exception error) when (Outages.IsOutage(error))
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "The service cannot reach a server that it needs; see `lims status`, and try again."));
        }
    }
}
