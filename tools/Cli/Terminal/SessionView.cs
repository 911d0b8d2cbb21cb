using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Installation;
using Lims.Reporting.Core.Results;
using Lims.V1;

namespace Lims.Cli.Terminal;

internal static class SessionView
{
    public static string Describe(SessionStatus status)
    {
        var poor = status.Leads.Where(lead => lead.State != "good").Select(lead => $"{lead.Lead} {lead.State}").ToList();
        var signal = status.Leads.Count == 0 ? "" : poor.Count > 0 ? $", {Words.List(poor, most: 4)}"
            : $", signal good ({status.Leads.Min(lead => lead.RmsMicrovolts):0}–{status.Leads.Max(lead => lead.RmsMicrovolts):0} µV)";
        var largest = status.Leads.MaxBy(lead => Math.Abs(lead.OffsetMicrovolts));
        var progress = status.Trials == 0 ? largest is null ? "" : $", largest offset {largest.OffsetMicrovolts / 1000:0.0} mV at {largest.Lead}"
            : $", block {status.Block}/{status.Blocks}, trial {status.TrialsDone}/{status.Trials}, {status.CleanTrials} clean";
        return $"{(status.Outcome == "" ? status.State : status.Outcome)} at {Replies.Clock(status.Seconds)}{progress}{signal}. {status.Reason}".TrimEnd();
    }

    /// <summary>Follows a session to its result and report. Leaving does not stop the session.</summary>
    public static async Task Follow(Call call, Connection lims, string session)
    {
        var last = await Watch(call, lims, session);
        if (last.Recording == "") throw new RefusedException($"The session left no recording: {last.Reason}");
        var result = await lims.Await(last.Analysis, call.Cancel);
        var report = result.State == AnalysisState.Done
            ? await lims.Results.GetReport(new() { Id = result.Id })
                .SaveTo(Path.Combine(Home.FromEnvironment().Folder("reports"), $"report-{result.Id}.html"), call.Cancel)
            : null;
        call.Output.Answer(result with { Report = report }, () => call.Output.Describe(result with { Report = report }));
        if (last.Outcome != "completed")
            throw new RefusedException($"Session {last.Session} {Describe(last)} Its samples are kept as recording {last.Recording}.");
        if (report is null) throw new RefusedException(result.Summary);
    }

    private static async Task<SessionStatus> Watch(Call call, Connection lims, string session)
    {
        var (last, warned) = (new SessionStatus(), new HashSet<string>());
        await SessionWatch.Follow(lims.Sessions, session, Show, TellOfLoss, call.Cancel);
        return last;

        static void TellOfLoss() =>
            Output.StatusLine("The connection to RigControl is lost, and is tried again. The session may go on; `lims rig stop` switches off.", isNews: true);

        void Show(SessionStatus status)
        {
            if (last.Session == "")
            {
                var who = status.Phantom ? "a phantom" : status.Subject;
                Output.Progress($"Session {status.Session}: {status.Protocol} for {who}{(status.Simulated ? ", simulated" : "")}. "
                    + "Ctrl-C only stops watching; `lims rig stop` switches off.");
            }
            foreach (var warning in status.Warnings.Where(warned.Add)) Output.StatusLine($"Warning: {warning}", isNews: true);
            foreach (var lead in status.Leads.Where(
                lead => lead.State == "saturated" && !last.Leads.Any(was => was.Lead == lead.Lead && was.State == lead.State)))
                Output.StatusLine($"Warning: {lead.Lead} is saturated at {Replies.Clock(status.Seconds)}.", isNews: true);
            var isNews = (status.Outcome, status.Reason, status.Block, (int)(5 * status.ShareDone)) != (last.Outcome, last.Reason, last.Block,
                (int)(5 * last.ShareDone));
            if (status.State != "ended" || isNews) Output.StatusLine($"{status.ShareDone,4:0%} {Describe(status)}", isNews);
            last = status;
        }
    }
}
