using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Viewing;
using Lims.Reporting.Service.Ledgers;
using Lims.Signals;
using Microsoft.Extensions.Caching.Memory;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

/// <summary>The signal viewer, and the blind review of trials.</summary>
internal static class SignalPages
{
    private const string Rule = "lims.v1.Recordings/RuleOnTrial";
    private const int MostMarks = 200;

    private static readonly Lock Summarising = new();

    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}/signals", Viewer).Like("lims.v1.Results");
        app.MapGet("/results/{id}/traces", Traces).Like("lims.v1.Results");
        app.MapGet("/results/{id}/trials", Trial).Like(Rule);
        app.MapPost("/results/{id}/trials", RuleOnTrial).Like(Rule);
    }

    private static IBlobs Unerased(BlobStore blobs, About about) =>
        blobs.IsErased(about.Recording!) ? throw new RefusedException("The signals were erased when their subject withdrew consent.")
            : blobs.Of(about.Recording!);

    private static async Task<IResult> Viewer(Visitor visitor, string id, Ledger ledger)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (signals, shown) = (history.Recording.Signals, new Montage(history.Recording.Signals, MontageKind.Recorded));
        var hidden = signals.Channels.Except(shown.Channels).Select(channel => channel.Info.Name).ToList();
        (string Key, string Name)[] moves =
            [("ArrowLeft", "← Earlier"), ("ArrowRight", "Later →"), ("+", "Zoom in"), ("-", "Zoom out"), ("0", "Whole"), ("]", "Taller"), ("[", "Flatter")];
        return Page(visitor, $"Signals of {history.About.Subject} in {history.About.Study}", Html.Of($"""
            {ResultPage.Tabs(visitor, history)}
            <form id="view" data-from="/results/{history.Id}/traces" data-seconds="{shown.Length / shown.RateHz}">
            {Choice("Montage", "montage", Enum.GetValues<MontageKind>().Select(kind => kind.Name()))}{Choice("Filter", "filter", ["high-passed", "DC"])}
            {moves.Select(move => Html.Of($"<button type=\"button\" value=\"{move.Key}\">{move.Name}</button>"))}</form>
            <p id="said" role="status"></p><div id="traces" role="img" aria-label="The recording's traces"></div>
            <p class="note">Drag or use ← and → to pan; the wheel or + and − zoom, 0 shows all, [ and ]
            scale. The high-pass is {Envelopes.HighPassHz} Hz; in the DC view each row
            is centred. Markers and gaps show when at most {MostMarks} are in view. They name their blocks: judge trials under “Review trials”.
            {(hidden.Count > 0 ? $"Not shown, being at another rate or beyond {Montage.MostChannels}: {Words.List(hidden)}." : "")}</p>
            """), "viewer");
    }

    private static async Task<IResult> Traces(Visitor visitor, string id, Ledger ledger, BlobStore store, IMemoryCache cache)
    {
        var requested = EventTypes.NameOf(typeof(AnalysisRequested));
        var request = (await ledger.Where(e => e.Analysis == id && e.Type == requested, visitor.Cancel)).FirstOrDefault()
            ?? throw new NotOnRecordException($"There is no analysis {Words.Quote(id)}.");
        var (signals, blobs) = (request.As<AnalysisRequested>().Signals, Unerased(store, request.About));
        var (kind, highPassed) = (Json.Choice<MontageKind>(visitor.Field("montage"), "The montage"), visitor.Field("filter") != "DC");
        var montage = new Montage(signals, kind);
        var first = Math.Clamp(Sampling.At(visitor.Number("from") ?? 0, montage.RateHz), 0, montage.Length - 1);
        var last = Math.Clamp(Sampling.At(visitor.Number("to") ?? 10, montage.RateHz), first + 1, montage.Length);

        Envelopes Overview()
        {
            lock (Summarising)
            {
                return cache.GetOrCreate((id, kind, highPassed), entry =>
                {
                    var overview = new Envelopes(montage, blobs, highPassed, 0, montage.Length, Envelopes.OverviewRun);
                    (entry.Size, entry.SlidingExpiration) = (overview.Bytes, TimeSpan.FromMinutes(20));
                    return overview;
                })!;
            }
        }
        var run = (int)Math.Max(1, (last - first) / Envelopes.Columns);
        var envelopes = run >= Envelopes.OverviewRun ? Overview() : new(montage, blobs, highPassed, first, last, run);
        var marks = blobs.ReadJson<List<Marker>>(signals.Markers).Concat(signals.Gaps.Select(gap => new Marker(gap.Time, $"gap of {gap.Duration:0.###} s")))
            .Select(marker => new Mark(signals.Gaps.StoredTime(marker.Time), marker.Label))
            .Where(mark => mark.Time * montage.RateHz >= first && mark.Time * montage.RateHz <= last).ToList();
        return Data(envelopes.View(first, last) with { Marks = marks.Count <= MostMarks ? marks : [] });
    }

    private static async Task<IResult> Trial(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (deck, number) = (new TrialDeck(history), (int)(visitor.Number("trial") ?? 1));
        // A ruling that was made a moment ago may not have reached the ledger.
        var excluded = visitor.Field("ruled") is { Length: > 0 } ruled ? ruled == "exclude" : deck.IsExcluded(number);
        Html Step(int to, string key, string text) => When(to >= 1 && to <= deck.Count, Html.Of($"<a data-key=\"{key}\" href=\"?trial={to}\">{text}</a>"));
        var fields = Html.Of($"{Hidden("trial", number)}{Hidden("ruling", excluded ? "restore" : "exclude")}{Input("Reason", "reason", required: true)}");
        return Page(visitor, $"Trial {number} of {deck.Count}{(excluded ? ", excluded" : "")}", Html.Of($"""
            {ResultPage.Tabs(visitor, history)}
            <div class="row"><nav aria-label="Trials">{Step(number - 1, "ArrowLeft", "← Previous")}{Step(number + 1, "ArrowRight", "Next →")}</nav>
            {visitor.Form($"/results/{history.Id}/trials", excluded ? "Restore" : "Exclude", fields)}</div>
            <div id="traces" role="img" aria-label="The trial's traces" data-traces="{Json.Write(deck.Traces(number, Unerased(blobs, history.About)))}"></div>
            <p class="note">← and → step; X goes to the reason. Trials are shuffled, and shown without their block or time.
            A ruling takes effect when you {Link($"/results/{history.Id}#again", "analyse again")}, and that analysis is marked post hoc.</p>
            """), "trials");
    }

    private static async Task<IResult> RuleOnTrial(Visitor visitor, string id, Ledger ledger)
    {
        var (history, number) = (await ledger.Analysis(id, visitor.Cancel), (int)(visitor.Number("trial") ?? 0));
        await new V1.Recordings.RecordingsClient(visitor.To(Services.Acquisition)).RuleOnTrialAsync(new()
        {
            RecordingId = history.About.Recording,
            Time = new TrialDeck(history).TimeOf(number),
            Restore = visitor.Field("ruling") == "restore",
            Reason = visitor.Field("reason"),
        });
        return Results.Redirect(Address($"/results/{history.Id}/trials", ("trial", number), ("ruled", visitor.Field("ruling"))));
    }
}
