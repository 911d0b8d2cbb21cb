using System.Security.Claims;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;

namespace Lims.Hosting.Access;

/// <summary>Knows the study behind the ids that a service's routes take.</summary>
internal interface IFindsStudies
{
    /// <summary>Null for an id that is not on record.</summary>
    Task<string?> StudyOf(string id, CancellationToken cancel);
}

/// <summary>Turns away a request that names a closed study, or anything in one. It goes by the fields' names, so it covers a new route too.</summary>
internal sealed class StudyGate(Roster roster, IFindsStudies? finder = null) : Interceptor
{
    private static readonly string[] IdFields = ["id", "recording_id", "session"];

    /// <summary>Any operator may switch an exposure off, and an admin may name members from outside.</summary>
    private static readonly string[] Ungated = ["/lims.v1.Sessions/Pause", "/lims.v1.Sessions/Abort", "/lims.v1.Laboratory/SetMembers"];

    /// <param name="ids">Each may be a study's name too.</param>
    public async Task Check(ClaimsPrincipal user, IReadOnlyList<string> studies, IReadOnlyList<string> ids, CancellationToken cancel)
    {
        if (studies.Count + ids.Count == 0 || await roster.ClosedTo(user) is not { Folded.Length: > 0 } closed) return;
        foreach (var name in studies.Concat(ids)) closed.Check(name);
        foreach (var id in ids) closed.Check(finder is null ? null : await finder.StudyOf(id.Replace("\0", "").Trim(), cancel));
    }

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
    {
        await Check(request, context);
        return await continuation(request, context);
    }

    public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request, IServerStreamWriter<TResponse> responseStream, ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation)
    {
        await Check(request, context);
        await continuation(request, responseStream, context);
    }

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, ServerCallContext context, ClientStreamingServerMethod<TRequest, TResponse> continuation) =>
        continuation(new CheckedReader<TRequest>(requestStream, request => Check(request, context)), context);

    private static IEnumerable<(string Name, string Value)> TextsIn(IMessage message) => message.Descriptor.Fields.InFieldNumberOrder()
        .SelectMany(field => field.Accessor.GetValue(message) switch
        {
            string text => [(field.Name, text)],
            IMessage inner => TextsIn(inner),
            _ => [],
        });

    private Task Check(object? request, ServerCallContext context)
    {
        if (request is not IMessage message || Ungated.Contains(context.Method, StringComparer.OrdinalIgnoreCase)) return Task.CompletedTask;
        var texts = TextsIn(message).ToLookup(field => field.Name, field => field.Value);
        return Check(context.GetHttpContext().User, [.. texts["study"]], [.. IdFields.SelectMany(name => texts[name])], context.CancellationToken);
    }

    private sealed class CheckedReader<T>(IAsyncStreamReader<T> requests, Func<T, Task> check) : IAsyncStreamReader<T>
    {
        public T Current => requests.Current;

        public async Task<bool> MoveNext(CancellationToken cancellationToken)
        {
            if (!await requests.MoveNext(cancellationToken)) return false;
            await check(Current);
            return true;
        }
    }
}
