using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Analyses;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Viewing;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Traces;

/// <param name="Hidden">The channels that the viewer cannot show.</param>
public sealed record SignalView(AnalysisHead Head, double Seconds, IReadOnlyList<string> Hidden);

public sealed record TrialView(AnalysisHead Head, int Number, int Count, bool IsExcluded, string TracesJson);

/// <summary>The signal viewer, and the blind review of trials.</summary>
internal static class SignalRoutes
{
    public const int MostMarks = 200;

    private static RefusedException Blind => new("The raw signals show which trials had the field, so they stay hidden in a blind review.");

    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}/signals", Viewer).Like(Rights.Results);
        app.MapGet("/results/{id}/traces", Traces).Like(Rights.Results);
        app.MapGet("/results/{id}/trials", Trial).Like(Rights.RuleOnTrial);
        app.MapPost("/results/{id}/trials", RuleOnTrial).Like(Rights.RuleOnTrial);
    }

    public static IBlobs Unerased(BlobStore blobs, About about) =>
        blobs.IsErased(about.Recording!) ? throw new RefusedException("The signals were erased when their subject withdrew consent.")
            : blobs.Of(about.Recording!);

    private static async Task<IResult> Viewer(Visitor visitor, string id, Ledger ledger)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        if (!history.RequestEvent.AsksForResult()) throw Blind;
        var shown = new Montage(history.Recording.Signals, MontageKind.Recorded);
        var hidden = history.Recording.Signals.Channels.Except(shown.Channels).Select(channel => channel.Info.Name);
        return Views.Page<SignalsPage, SignalView>(new(AnalysisHead.Of(history), shown.Length / shown.RateHz, [.. hidden]));
    }

    private static async Task<IResult> Traces(Visitor visitor, string id, Ledger ledger, BlobStore store, Overviews overviews)
    {
        var request = await ledger.Request(id, visitor.Cancel);
        if (!request.AsksForResult()) throw Blind;
        var (signals, blobs) = (request.As<AnalysisRequested>().Signals, Unerased(store, request.About));
        var (kind, highPassed) = (Json.Choice<MontageKind>(visitor.Field("montage"), "The montage"), visitor.Field("filter") != "DC");
        var montage = new Montage(signals, kind);
        var first = Math.Clamp(Sampling.At(visitor.Number("from") ?? 0, montage.RateHz), 0, montage.Length - 1);
        var last = Math.Clamp(Sampling.At(visitor.Number("to") ?? 10, montage.RateHz), first + 1, montage.Length);

        var run = (int)Math.Max(1, (last - first) / Envelopes.Columns);
        var envelopes = run >= Envelopes.OverviewRun
            ? overviews.Of((id, kind, highPassed), () => new(montage, blobs, highPassed, 0, montage.Length, Envelopes.OverviewRun))
            : new(montage, blobs, highPassed, first, last, run);
        var marks = MarksOf(signals, blobs).Where(mark => mark.Time * montage.RateHz >= first && mark.Time * montage.RateHz <= last).ToList();
        return Views.Data(envelopes.View(first, last) with { Marks = marks.Count <= MostMarks ? marks : [] });
    }

    private static IEnumerable<Mark> MarksOf(SignalSet signals, IBlobs blobs)
    {
        var gaps = signals.Gaps.Select(gap => new Marker(gap.Time, $"gap of {gap.Duration:0.###} s"));
        return blobs.ReadJson<List<Marker>>(signals.Markers).Concat(gaps).Select(marker => new Mark(signals.Gaps.StoredTime(marker.Time), marker.Label));
    }

    private static async Task<IResult> Trial(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (deck, number) = (new TrialDeck(history), visitor.Whole("trial") ?? 1);
        // A ruling that was made a moment ago may not have reached the ledger.
        var excluded = visitor.Field("ruled") is { Length: > 0 } ruled ? ruled == "exclude" : deck.IsExcluded(number);
        var traces = deck.Traces(number, Unerased(blobs, history.About));
        return Views.Page<TrialPage, TrialView>(new(AnalysisHead.Of(history), number, deck.Count, excluded, Json.Write(traces)));
    }

    private static async Task<IResult> RuleOnTrial(Visitor visitor, string id, Ledger ledger)
    {
        var (history, number) = (await ledger.Analysis(id, visitor.Cancel), visitor.Whole("trial") ?? 0);
        await visitor.Recordings().RuleOnTrialAsync(new()
        {
            RecordingId = history.About.Recording,
            Time = new TrialDeck(history).TimeOf(number),
            Restore = visitor.Field("ruling") == "restore",
            Reason = visitor.Field("reason"),
        });
        return visitor.GoTo(Addresses.Address($"/results/{history.Id}/trials", ("trial", number), ("ruled", visitor.Field("ruling"))));
    }
}
