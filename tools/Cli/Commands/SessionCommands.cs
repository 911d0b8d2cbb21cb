using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Installation;
using Lims.RigControl.Core.Sessions;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class SessionCommands
{
    private static readonly Option<string> Level =
        new("--level") { Description = "One of the protocol's exposures, such as \"500 V/m\"; by default its first" };
    private static readonly Option<string> InStudy = new("--study") { Description = "Take the protocol as this study has frozen it" };
    private static readonly Option<string> ForSubject = new("--subject") { Description = "With --study: also tell what would keep this subject out" };
    private static readonly Option<string> Override =
        new("--override-impedance") { Description = "The reason to start though impedances are missing or too high" };
    private static readonly Option<string> Study = new("--study") { Description = Common.Study.Description };
    private static readonly Option<string> Subject = new("--subject") { Description = Common.Subject.Description };
    private static readonly Option<bool> Phantom =
        new("--phantom") { Description = "Nobody is in the rig: no subject, no consent, and the result goes into the rig's record" };
    private static readonly Option<bool> Detach = new("--detach") { Description = "Return at once; `lims session watch` follows it" };
    private static readonly Argument<string[]> Why = new("REASON") { Description = "Why, for the trail", Arity = ArgumentArity.ZeroOrMore };
    private static readonly Option<string> Reason = new("--reason") { Description = "Why, for the trail" };
    private static readonly Option<string> NeededReason = new("--reason") { Description = "Why; it is shown in the visits' reports", Required = true };
    private static readonly Argument<string> Label = new("LABEL") { Description = "Such as hyperventilation, seizure or offset-reset" };
    private static readonly Option<bool> End = new("--end") { Description = "It ends now" };
    private static readonly Argument<string> Id = new("SESSION") { Description = "By default the rig's latest", DefaultValueFactory = _ => "" };

    public static Command Create() => new("session", "Run a blinded session on the rig")
    {
        new Command("plan", "Show a session's timeline, duration and exposure; touches no hardware") { Common.Protocol, Level, InStudy, ForSubject }.Does(
            Plan, "session plan --protocol electric-2009 --level \"500 V/m\""),
        new Command("start", "Start a session, and follow it to its report")
            .With(Study, Subject, Common.OptionalProtocol, Level, Override, Phantom, Detach)
            .Asks(Start, "session start --study pilot --subject S1 --protocol magnetic-2010", "session start --phantom --study pilot"),
        new Command("watch", "Follow a session: progress, signal quality and clean trials") { Id }
            .Asks((call, lims) => SessionView.Follow(call, lims, call.Need(Id))),
        Steers(new("note", "Note something at this moment of the session") { Common.Text },
            (call, to) => to.NoteAsync(new() { Text = call.Need(Common.Text) })),
        Steers(new("mark", "In a continuous session: mark a manoeuvre, a seizure or an offset-reset") { Label, End },
            (call, to) => to.MarkAsync(new() { Label = call.Need(Label), Ends = call.Get(End) })),
        Steers(new("finish", "Complete a continuous session") { Id }, (call, to) => to.FinishAsync(new() { Session = call.Need(Id) })),
        Steers(new("pause", "Switch the output off and hold; the recording goes on") { Why, Reason }, (call, to) => to.PauseAsync(ReasonOf(call))),
        Steers(new("resume", "Go on with the next trial") { Id }, (call, to) => to.ResumeAsync(new() { Session = call.Need(Id) })),
        Steers(new("abort", "Switch the output off and end the session; its samples are kept") { Why, Reason }, (call, to) => to.AbortAsync(ReasonOf(call))),
        new Command("unblind", "Reveal a subject's visits before the last one, after a drop-out or an adverse event")
            .With(Common.Study, Common.Subject, NeededReason).Adds(Unblind, "session unblind --study pilot --subject S1 --reason \"moved abroad\""),
    };

    private static Command Steers(Command command, Func<Call, Sessions.SessionsClient, AsyncUnaryCall<SessionStatus>> steer) =>
        command.Asks(async (call, lims) =>
        {
            var status = await steer(call, lims.Sessions);
            call.Output.Reply(status, () => call.Output.Line($"Done. Session {status.Session}: {SessionView.Describe(status)}"));
        });

    // Whatever words follow the command are its reason: no way of typing it may leave the output on.
    private static SessionText ReasonOf(Call call) => new() { Text = string.Join(' ', [.. call.Get(Why) ?? [], call.Get(Reason)]) };

    private static AsyncUnaryCall<Added> Unblind(Call call, Connection lims) =>
        lims.Sessions.UnblindAsync(new() { Study = call.Need(Common.Study), Subject = call.Need(Common.Subject), Reason = call.Need(NeededReason) });

    private static async Task Start(Call call, Connection lims)
    {
        if (!call.Get(Phantom) && (call.Get(Study) is null || call.Get(Subject) is null))
            throw new UsageException("--study and --subject are required, unless this is a --phantom run.");
        if ((call.Get(Study) ?? call.Get(Common.OptionalProtocol)) is null)
            throw new UsageException("A phantom run needs --protocol, or --study for that study's protocol.");
        var status = await lims.Sessions.StartAsync(new()
        {
            Study = call.Get(Study) ?? "",
            Subject = call.Get(Subject) ?? "",
            Phantom = call.Get(Phantom),
            Protocol = call.Get(Common.OptionalProtocol) is { } protocol ? Common.Choice(protocol) : null,
            Level = call.Get(Level) ?? "",
            ImpedanceOverride = call.Get(Override) ?? "",
        });
        if (!call.Get(Detach))
        {
            await SessionView.Follow(call, lims, status.Session);
            return;
        }
        call.Output.Reply(status, () =>
        {
            call.Output.Line($"Started session {status.Session}.");
            foreach (var warning in status.Warnings) call.Output.Line($"Warning: {warning}");
        });
    }

    private static async Task Plan(Call call)
    {
        var plan = await AskRig(call)
            ?? Replies.As<SessionPlan>(SessionOutline.Of(SessionDesign.Of(Common.LocalProtocol(call.Need(Common.Protocol)).Settings(), call.Get(Level)), null));
        call.Output.Reply(plan, () =>
        {
            call.Output.Table(["Visit", "Starts", "Lasts", "What"],
                plan.Timeline.Select(s => new object[] { s.Visit, Replies.Clock(s.StartSeconds), Replies.Clock(s.Seconds), s.What }));
            call.Output.Table(
                ["Exposure", "Frequency (Hz)", "In all (s)", "Drive"],
                plan.Exposures.Select(
                    e => new[] { e.Level, $"{e.FrequencyHz:#,0.###}", $"{e.Seconds:0.#}", e.HasDrive ? $"{e.Drive:G4} {e.DriveUnit}" : "not known" }));
            foreach (var warning in plan.Warnings) call.Output.Line($"Warning: {warning}");
            call.Output.Line($"A session of {plan.Protocol} lasts {Replies.Clock(plan.Seconds)} (minutes and seconds).");
        });
    }

    /// <summary>The rig adds its drives and warnings; where none answers, the plan stands without them.</summary>
    private static async Task<SessionPlan?> AskRig(Call call)
    {
        var needsServer = call.Get(InStudy) is not null;
        if (!needsServer && call.Get(ForSubject) is not null) throw new UsageException("--subject needs --study.");
        if (!needsServer && !Connection.IsSetUp(Home.FromEnvironment())) return null;
        using var lims = await Connection.Open(call.Cancel);
        try
        {
            return await lims.Sessions.PlanAsync(new()
            {
                Protocol = Common.Choice(call.Need(Common.Protocol)),
                Level = call.Get(Level) ?? "",
                Study = call.Get(InStudy) ?? "",
                Subject = call.Get(ForSubject) ?? "",
            });
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.Unavailable && !needsServer)
        {
            return null;
        }
    }
}
