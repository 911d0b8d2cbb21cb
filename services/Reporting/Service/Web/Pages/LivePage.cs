using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Viewing;
using Lims.V1;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

/// <summary>The session under way. All of it comes from RigControl's blinded status, and none from the ledger.</summary>
internal static class LivePage
{
    private const string Route = "lims.v1.Sessions";

    public static void Map(WebApplication app)
    {
        app.MapGet("/live", Show).Like(Route);
        app.MapGet("/live/now", Now).Like(Route);
        app.MapPost("/live/{action}", Steer).Like(Route);
        app.MapPost("/stop", Stop).Like("lims.v1.Rig/Stop");
    }

    private static List<string> Rigs(Visitor visitor) => [.. visitor.Context.RequestServices.GetRequiredService<ServiceSettings>().Peers.Keys
        .Where(peer => peer.StartsWith(Services.RigControl, StringComparison.OrdinalIgnoreCase)).Order()];

    private static string Chosen(Visitor visitor) => visitor.Field("rig") switch
    {
        "" => Services.RigControl,
        var named => Rigs(visitor).Contains(named) ? named : throw new NotOnRecordException($"There is no rig {Words.Quote(named)}."),
    };

    private static Sessions.SessionsClient Client(Visitor visitor) => new(visitor.To(Chosen(visitor)));

    private static IResult Show(Visitor visitor)
    {
        string To(string path) => Address(path, ("rig", Chosen(visitor)));
        var rigs = Rigs(visitor);
        return Page(visitor, "Live session", Html.Of($"""
            {When(rigs.Count > 1, Html.Of($"<nav aria-label=\"Rigs\">{rigs.Select(rig => Link(Address("/live", ("rig", rig)), rig))}</nav>"))}
            <div id="status" data-from="{To("/live/now")}"></div><p id="said" role="alert"></p>
            <div id="running" hidden><div class="row">{visitor.Form(To("/live/note"), "Add the note", Input("Note (never a name)", "text", required: true))}
            {visitor.Form(To("/live/pause"), "Pause")}{visitor.Form(To("/live/resume"), "Resume")}</div>
            <div id="traces" role="img" aria-label="The last ten seconds of EEG"></div>
            <p class="note">High-passed at 0.5 Hz. The traces are blank during every stimulus, real
            or sham, since spikes and pickup would tell which it is.</p></div>
            <div id="details"></div>
            """), "live");
    }

    private static async Task<IResult> Now(Visitor visitor)
    {
        try
        {
            var view = await Client(visitor).PeekAsync(new(), deadline: DateTime.UtcNow.AddSeconds(5), cancellationToken: visitor.Cancel);
            var traces =
                view.Traces.Select(trace => new Trace(trace.Lead, [.. trace.Microvolts.Select(value => float.IsFinite(value) ? value : (float?)null)]));
            var running = view.Status.State is "running" or "paused";
            return Data(new LiveNow($"{Status(view.Status)}", $"{Details(view)}", running ? new(view.FromSeconds, view.StepSeconds, [.. traces], []) : null));
        }
        catch (RpcException none) when (none.StatusCode == StatusCode.NotFound)
        {
            return Data(
                new LiveNow($"{Html.Of($"<p>No session is under way. Start one with <code>lims session start</code>, and it shows here.</p>")}", "", null));
        }
    }

    private static Html Status(SessionStatus status) => Html.Of($"""
        {ReportPage.SimulatedBanner(status.Simulated)}
        <p class="verdict">{status.Subject} in {status.Study}, {status.Protocol}:
        <strong>{(status.Outcome == "" ? status.State : status.Outcome)}</strong>. {status.Reason}
        {When(status.Analysis != "", Link(ResultPage.Awaited(status.Analysis), "See the result"))}</p>
        <p><progress aria-label="Done" value="{status.ShareDone:0.###}"></progress> {TimeSpan.FromSeconds(Math.Floor(status.Seconds))}
        {When(status.Trials > 0, Html.Of($"· block {status.Block} of {status.Blocks} · trial {status.TrialsDone} of {status.Trials}"))}
        {When(status.Trials > 0, Html.Of($"· {status.CleanTrials} clean"))}</p>
        {ReportPage.Warnings([.. status.Warnings.Select(warning => new Contracts.Events.Warning("", warning))])}
        """);

    private static Html Details(SessionGlimpse view) => Html.Of($"""
        <ul class="leads" aria-label="Signal quality">{view.Status.Leads.Select(lead => Html.Of($"""
            <li class="{lead.State}"><strong>{lead.Lead}</strong> {lead.State}<br>{lead.RmsMicrovolts:0} µV rms, at {lead.OffsetMicrovolts / 1000:0.0} mV</li>
            """))}</ul>
        {When(view.Notes.Count > 0, Html.Of($"<h2>Notes</h2><ul>{view.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>"))}
        """);

    private static async Task<IResult> Steer(Visitor visitor, string action)
    {
        var sessions = Client(visitor);
        await (action switch
        {
            "note" => sessions.NoteAsync(new() { Text = visitor.Field("text") }),
            "pause" => sessions.PauseAsync(new()),
            "resume" => sessions.ResumeAsync(new()),
            _ => throw new NotOnRecordException("There is no such action."),
        });
        return TypedResults.NoContent();
    }

    // Where there are several rigs, only the live page knows which one is meant; from any other page all are stopped.
    private static async Task<IResult> Stop(Visitor visitor)
    {
        var all = Rigs(visitor);
        var rigs = all.Contains(visitor.Field("rig")) ? [visitor.Field("rig")] : all;
        var scope = rigs.Count < all.Count ? $"On {rigs[0]} alone: " : "";
        var rows = (await Task.WhenAll(rigs.Select(async rig =>
        {
            try
            {
                var reply = await new Rig.RigClient(visitor.To(rig)).StopAsync(new(), deadline: DateTime.UtcNow.AddSeconds(25));
                return reply.Parts.Select(part => (Rig: rig, Part: part));
            }
            catch (RpcException)
            {
                return [(rig, new CheckedPart { Name = "all", Detail = "It does not answer." })];
            }
        }))).SelectMany(parts => parts).ToList();
        var off = rigs.Count > 0 && rows.TrueForAll(row => row.Part.Ok);
        var outcome = off ? "Every output is off, and any session is aborted." : "Use the hardware switch now.";
        return Page(visitor, off ? "Stopped" : "Not surely stopped", Html.Of($"""
            <p class="{(off ? "verdict" : "banner")}" role="alert">{scope}{outcome}</p>
            {Html.Table(["Rig", "Output", "State"], rows.Select(row => new[] { row.Rig, row.Part.Name, row.Part.Detail }))}
            """));
    }

    private sealed record LiveNow(string Status, string Details, TraceSet? Traces);
}
