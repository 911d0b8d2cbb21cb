using Grpc.Core;
using Lims.Cli.Remote;
using Lims.V1;

namespace Lims.Tests.Deployment;

public class SessionWatchTests
{
    private static readonly SessionStatus Running = new() { State = "running" }, Ended = new() { State = "ended" };

    private static async Task<List<string>> Seen(params (SessionStatus[] Statuses, StatusCode End)[] calls)
    {
        var seen = new List<string>();
        await SessionWatch.Follow(new Scripted(new(calls)), "any", status => seen.Add(status.State), () => seen.Add("lost"), Cancel);
        return seen;
    }

    [Fact]
    public async Task A_cut_watch_is_told_once_and_taken_up_again() => Assert.Equal(
        ["running", "lost", "running", "ended"], await Seen(([Running], StatusCode.Internal), ([], StatusCode.Unavailable), ([Running, Ended], StatusCode.OK)));

    [Fact]
    public async Task A_rig_that_never_answered_and_a_refusal_end_it_at_once()
    {
        await Assert.ThrowsAsync<RpcException>(() => Seen(([], StatusCode.Unavailable)));
        await Assert.ThrowsAsync<RpcException>(() => Seen(([Running], StatusCode.FailedPrecondition)));
    }

    private sealed class Scripted(Queue<(SessionStatus[] Statuses, StatusCode End)> calls) : V1.Sessions.SessionsClient
    {
        public override AsyncServerStreamingCall<SessionStatus> Watch(SessionKey request, CallOptions options)
        {
            var (statuses, end) = calls.Dequeue();
            return new(new Replies(new(statuses), end), Task.FromResult(new Metadata()), () => new(end, ""), () => [], () => { });
        }
    }

    private sealed class Replies(Queue<SessionStatus> statuses, StatusCode end) : IAsyncStreamReader<SessionStatus>
    {
        public SessionStatus Current { get; private set; } = new();

        public Task<bool> MoveNext(CancellationToken cancellationToken)
        {
            if (statuses.Count == 0) return end == StatusCode.OK ? Task.FromResult(false) : throw new RpcException(new(end, ""));
            Current = statuses.Dequeue();
            return Task.FromResult(true);
        }
    }
}
