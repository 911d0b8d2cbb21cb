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

internal sealed class SessionsEndpoint(SessionDesk desk, SessionStarter starter, Delivery delivery, RigRecords records, LoadedRig rig, EventLog log)
    : V1.Sessions.SessionsBase
{
    private const int LongestText = 4000;

    public override async Task<SessionPlan> Plan(PlanSessionRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var protocol = await starter.Resolve(request.Study, request.Protocol, cancel);
        var design = SessionDesign.Of(protocol.Settings(), request.Level);
        var plan = Calls.ToMessage<SessionPlan>(Json.Write(SessionOutline.Of(design, (await records.Read(cancel)).Calibrations)));
        if (request.Subject == "") return plan;

        var obstacles = await starter.Obstacles(new() { Study = request.Study, Subject = request.Subject }, protocol, design, cancel);
        if (desk.Running is { } running) obstacles.Add($"Rig {rig.File.Name} is in use by session {running.Spool.Header.Id}.");
        plan.Obstacles.AddRange(obstacles);
        plan.Warnings.AddRange(obstacles);
        return plan;
    }

    public override async Task<SessionStatus> Start(StartSessionRequest request, ServerCallContext context) =>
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
            if (session.Stuck is { } why) throw new RefusedException(why);
        }
    }

    public override Task<SessionGlimpse> Peek(SessionKey request, ServerCallContext context) =>
        Task.FromResult(SessionStatuses.ViewOf(desk.Find(request.Session) ?? throw Unknown(request.Session)));

    public override Task<SessionStatus> Note(SessionText request, ServerCallContext context) => With(request.Session, (session, live) =>
    {
        if (request.Text.Length > LongestText) throw new RefusedException($"The note is longer than the limit of {LongestText:N0} characters.");
        session.Spool.Write(new NoteAdded(Text(request.Text) ?? throw new RefusedException("A note needs some text."), AtSeconds: live.Now), context.Actor());
        return Task.CompletedTask;
    });

    public override Task<SessionStatus> Pause(SessionText request, ServerCallContext context) =>
        ForAnyOperator(context, With(request.Session, (_, live) => live.IsContinuous
            ? throw new RefusedException("A continuous session has no output to pause; mark the stretch, or finish it.")
            : SurelyOff(live.Pause(Text(request.Text) ?? "The operator asked for it.", context.Actor()))));

    public override Task<SessionStatus> Resume(SessionKey request, ServerCallContext context) =>
        With(request.Session, (_, live) => Task.Run(() => live.Resume(context.Actor())));

    public override Task<SessionStatus> Abort(SessionText request, ServerCallContext context) =>
        ForAnyOperator(context, With(request.Session, (_, live) => SurelyOff(live.End(SessionOutcome.Aborted, Text(request.Text), context.Actor()))));

    public override Task<SessionStatus> Finish(SessionKey request, ServerCallContext context) => With(request.Session, (_, live) => live.IsContinuous
        ? live.End(SessionOutcome.Completed, null, context.Actor())
        : throw new RefusedException("A session of trials ends by itself; to end it early, abort it."));

    public override Task<SessionStatus> Mark(MarkSessionRequest request, ServerCallContext context) => With(request.Session, async (session, live) =>
    {
        // In a session of trials, a marker could pass for a trial's.
        if (!live.IsContinuous) throw new RefusedException("Only a continuous session takes marks; in this one, use a note.");
        var label = request.Label.Trim() is { Length: >= 1 and <= 80 } text && !text.Any(char.IsControl)
            ? text
            : throw new RefusedException("A mark must be one line of 1 to 80 characters.");
        if (request.Ends
            && session.Spool.Entries.Select(entry => entry.Event).OfType<ManoeuvreMarked>().LastOrDefault(mark => mark.Label == label) is not { Ends: false })
            throw new RefusedException($"No {Words.Quote(label)} has begun.");
        session.Spool.Write(label == OffsetsReset.Label ? new OffsetsReset(live.Now) : new ManoeuvreMarked(label, live.Now, request.Ends), context.Actor());
        if (rig.File.SimulatorPort is not { } port) return;
        // A simulated subject has to be told what a real one is seen to do.
        using var subject = new SimulatorLink(port);
        await subject.Ask($"{(request.Ends ? "end" : "begin")} {label}");
    });

    // It holds the rig, so that no visit can start meanwhile.
    public override async Task<Added> Unblind(UnblindRequest request, ServerCallContext context)
    {
        var reason = Text(request.Reason) ?? throw new RefusedException("Lifting the blind early needs a reason.");
        var added = await desk.Use(cancel => delivery.Unblind(request.Study, request.Subject, reason, context.Actor(), cancel), context.CancellationToken);
        return added.ToAdded();
    }

    /// <summary>The output is off before anyone asks who the caller is. Someone from outside the study learns only that.</summary>
    private static async Task<SessionStatus> ForAnyOperator(ServerCallContext context, Task<SessionStatus> switchingOff)
    {
        var status = await switchingOff;
        var bare = new SessionStatus { Session = status.Session, State = status.State, Outcome = status.Outcome };
        try
        {
            return (await context.Closed()).Has(status.Study) ? bare : status;
        }
        catch (RpcException)
        {
            return bare;
        }
    }

    private static async Task SurelyOff(Task<string?> switchingOff)
    {
        if (await switchingOff is { } trouble) throw new RefusedException(trouble);
    }

    // Too long a reason is cut, not refused: nothing may stand between an operator and switching off.
    private static string? Text(string given) => given[..Math.Min(given.Length, LongestText)].Trim().OrNull();

    private static NotOnRecordException Unknown(string id) =>
        new(id.Length == 0 ? "This rig has no session under way." : $"This rig has no session {Words.Quote(id)}.");

    private async Task<SessionStatus> With(string id, Func<OpenSession, LiveSession, Task> act)
    {
        var session = desk.Find(id) ?? throw Unknown(id);
        if (session != desk.Running) throw new RefusedException($"Session {session.Spool.Header.Id} has ended.");
        await act(session, session.Live!);
        return SessionStatuses.Of(session);
    }
}
