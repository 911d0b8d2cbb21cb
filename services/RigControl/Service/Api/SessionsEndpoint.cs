using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Service.Rigs;
using Lims.RigControl.Service.Sessions;
using Lims.V1;

namespace Lims.RigControl.Service.Api;

internal sealed class SessionsEndpoint(SessionDesk desk, SessionStarter starter, RigRecords records, EventLog log) : V1.Sessions.SessionsBase
{
    private const int LongestText = 4000;

    public override async Task<SessionPlan> Plan(PlanRequest request, ServerCallContext context)
    {
        var protocol = await starter.Resolve(request.Study, request.Protocol, context.CancellationToken);
        var (calibrations, _) = await records.Read(context.CancellationToken);
        return Calls.ToMessage<SessionPlan>(Json.Write(SessionOutline.Of(SessionDesign.Of(protocol.Settings(), request.Level), calibrations)));
    }

    public override async Task<SessionStatus> Start(StartRequest request, ServerCallContext context) =>
        SessionStatuses.Of(await desk.Start(request, context.Actor(), context.CancellationToken));

    public override async Task Watch(SessionKey request, IServerStreamWriter<SessionStatus> responseStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        if (desk.Find(request.Session) is not { } session)
        {
            var history = await log.Read(Streams.Session(request.Session), cancel);
            if (!history.Any(e => e.Is<SamplesDelivered>())) throw Unknown(request.Session);
            await responseStream.WriteAsync(SessionStatuses.Of(history[0].About, [.. history.Select(e => e.Payload())], delivered: true), cancel);
            return;
        }
        for (; ; await Task.Delay(200, cancel))
        {
            var status = SessionStatuses.Of(session);
            await responseStream.WriteAsync(status, cancel);
            if (status.State == "ended") return;
        }
    }

    public override Task<SessionStatus> Note(SessionText request, ServerCallContext context) => With(request.Session, (session, live) =>
    {
        if (request.Text.Length > LongestText) throw new RefusedException($"The note is longer than the limit of {LongestText:N0} characters.");
        session.Spool.Write(new NoteAdded(Text(request) ?? throw new RefusedException("A note needs some text."), AtSeconds: live.Now), context.Actor());
        return Task.CompletedTask;
    });

    public override Task<SessionStatus> Pause(SessionText request, ServerCallContext context) =>
        With(request.Session, (_, live) => live.Pause(Text(request) ?? "The operator asked for it.", context.Actor()));

    public override Task<SessionStatus> Resume(SessionKey request, ServerCallContext context) =>
        With(request.Session, (_, live) => Task.Run(() => live.Resume(context.Actor())));

    public override Task<SessionStatus> Abort(SessionText request, ServerCallContext context) =>
        With(request.Session, (_, live) => live.End(SessionOutcome.Aborted, Text(request), context.Actor()));

    // Too long a reason is cut, not refused: nothing may stand between an operator and switching off.
    private static string? Text(SessionText request) => request.Text[..Math.Min(request.Text.Length, LongestText)].Trim().OrNull();

    private static NotOnRecordException Unknown(string id) => new(id.Length == 0 ? "This rig has no session under way." : $"This rig has no session {Words.Quote(id)}.");

    private async Task<SessionStatus> With(string id, Func<OpenSession, LiveSession, Task> act)
    {
        var session = desk.Find(id) ?? throw Unknown(id);
        if (session != desk.Running) throw new RefusedException($"Session {session.Spool.Header.Id} has ended.");
        await act(session, session.Live!);
        return SessionStatuses.Of(session);
    }
}
