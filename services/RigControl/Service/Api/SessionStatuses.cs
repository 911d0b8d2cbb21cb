using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Service.Sessions;
using Lims.V1;

namespace Lims.RigControl.Service.Api;

/// <summary>What an operator may see of a session. Nothing here depends on the order of its blocks.</summary>
internal static class SessionStatuses
{
    public static SessionGlimpse ViewOf(OpenSession session)
    {
        var notes = session.Spool.Entries.Select(entry => entry.Event).OfType<NoteAdded>().Select(note => note.Sentence());
        var view = new SessionGlimpse { Status = Of(session), Notes = { notes } };
        if (session.Live?.Recorder.Traces is not { } recent) return view;
        view.Traces.AddRange(recent.Read().Select(trace => new LeadTrace { Lead = trace.Lead, Microvolts = { trace.Microvolts } }));
        (view.StepSeconds, view.FromSeconds) = (recent.StepSeconds, Math.Max(0, view.Status.Seconds - (recent.StepSeconds * view.Traces[0].Microvolts.Count)));
        return view;
    }

    public static SessionStatus Of(OpenSession session)
    {
        var status = Of(session.Spool.Header.About, [.. session.Spool.Entries.Select(entry => entry.Event)], session.Delivered);
        if (session.Live is not { } live) return status;
        if (status.State == "running" && live.Ending is var (outcome, reason))
            (status.State, status.Outcome, status.Reason) = ("sealing", outcome.Name(), reason ?? "");
        if (status.State == "running" && live.PausedBecause is { } why) (status.State, status.Reason) = ("paused", why);
        if (status.State == "running" && !live.Recorder.HasSignal) status.Reason = "The amplifier's signal is lost.";
        (status.Seconds, status.ShareDone, status.TrialsDone, status.CleanTrials) = (live.Recorder.Seconds, live.ShareDone, live.TrialsDone, live.CleanTrials);
        if (!live.Recorder.HasSignal) return status;
        status.Leads.AddRange(live.Recorder.Quality.Latest.Select(lead => new V1.LeadQuality
        {
            Lead = lead.Lead,
            RmsMicrovolts = lead.RmsMicrovolts,
            State = lead.State.Name(),
            OffsetMicrovolts = lead.OffsetMicrovolts,
        }));
        return status;
    }

    public static SessionStatus Of(About about, IReadOnlyList<IEvent?> events, bool delivered)
    {
        var (started, ended, sealedAs) =
            (events.OfType<SessionStarted>().First(), events.OfType<SessionEnded>().FirstOrDefault(), events.OfType<SamplesDelivered>().FirstOrDefault());
        var design = SessionDesign.Of(started.Protocol.Settings(), null);
        var runs = design.AnyLineup.Runs;
        return new()
        {
            Session = about.Session,
            Study = about.Study,
            Subject = about.Subject,
            Protocol = started.Protocol.Name,
            Simulated = started.Simulated,
            Phantom = started.Phantom is true,
            State = delivered ? "ended" : ended is null ? "running" : "sealing",
            Outcome = ended?.Outcome.Name() ?? "",
            Reason = ended?.Reason ?? sealedAs?.Reason ?? "",
            Seconds = ended?.AtSeconds ?? 0,
            ShareDone = ended?.Outcome == SessionOutcome.Completed ? 1 : 0,
            CleanTrials = ended?.CleanTrials ?? 0,
            Block = events.OfType<BlockBegan>().Count(),
            Blocks = runs.Count,
            TrialsDone = events.OfType<CueCommanded>().Count(cue => cue.Cue == Cue.Stimulus),
            Trials = runs.Sum(run => run.Length),
            Recording = sealedAs?.Recording ?? "",
            Analysis = sealedAs?.Analysis ?? "",
            Warnings = { started.Warnings.Concat(events.OfType<WarningRaised>().Select(raised => raised.Warning)).Select(warning => warning.Message) },
        };
    }
}
