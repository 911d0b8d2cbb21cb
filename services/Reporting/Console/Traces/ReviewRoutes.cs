using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Analyses;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Viewing;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Traces;

/// <param name="Paths">One for each of the sheet's rows.</param>
public sealed record SketchedTrial(int Number, bool IsExcluded, IReadOnlyList<string> Paths);

/// <param name="Leads">All that the protocol names, each with whether it is marked as bad.</param>
/// <param name="Rows">The leads that are drawn.</param>
public sealed record ReviewView(
    AnalysisHead Head, int Page, int Count, IReadOnlyList<(string Name, bool IsBad)> Leads, IReadOnlyList<string> Rows, IReadOnlyList<SketchedTrial> Trials);

/// <summary>The review of many trials at once. Like that of one, it tells neither a trial's block nor its time.</summary>
internal static class ReviewRoutes
{
    public const int PerPage = 24;

    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}/review", Show).Like(Rights.RuleOnTrial);
        app.MapPost("/results/{id}/review", Save).Like(Rights.RuleOnTrial);
    }

    private static async Task<IResult> Show(Visitor visitor, string id, Ledger ledger, BlobStore store)
    {
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (deck, blobs) = (new TrialDeck(history), SignalRoutes.Unerased(store, history.About));
        var page = Math.Clamp(visitor.Whole("page") ?? 1, 1, Math.Max(1, (deck.Count + PerPage - 1) / PerPage));
        var shown = Enumerable.Range(1, deck.Count).Skip((page - 1) * PerPage).Take(PerPage).Select(n => (Number: n, Set: deck.Traces(n, blobs))).ToList();
        var trials = shown.ConvertAll(trial => new SketchedTrial(trial.Number, deck.IsExcluded(trial.Number), TrialSketch.Paths(trial.Set)));
        List<string> rows = shown is [var first, ..] ? [.. first.Set.Traces.Select(trace => trace.Name)] : [];

        // A lead that was left out is not drawn, but its mark can still be taken back.
        var (channels, rulings) = (history.Recording.Signals.Channels, history.OfRecording.All<LeadRuled>().ToList());
        bool IsBad(string lead) => rulings.FindLast(ruled => ruled.Channel == LeadNames.TryFind(channels, lead)?.Info.Name) is { Restored: false };
        var leads = rows.Union(history.Own.All<LeadLeftOut>().Select(left => left.Lead)).Select(lead => (lead, IsBad(lead)));
        return Views.Page<ReviewPage, ReviewView>(new(AnalysisHead.Of(history), page, deck.Count, [.. leads], rows, trials));
    }

    // Only what this visitor changed is ruled on, so that a colleague's marks since the page was loaded stand.
    private static async Task<IResult> Save(Visitor visitor, string id, Ledger ledger)
    {
        List<(string Name, bool Restore)> Changed(string kind) =>
        [
            .. visitor.All(kind).Except(visitor.All($"was-{kind}")).Select(name => (name, false)),
            .. visitor.All($"was-{kind}").Except(visitor.All(kind)).Select(name => (name, true)),
        ];
        var history = await ledger.Analysis(id, visitor.Cancel);
        var (deck, recording, reason) = (new TrialDeck(history), history.About.Recording, visitor.Field("reason"));
        var trials = Changed("trial").ConvertAll(trial => (Time: deck.TimeOf((int)Typed.NumberIn(trial.Name)), trial.Restore));
        var leads = Changed("lead");
        if (trials.Count + leads.Count == 0) throw new RefusedException("No mark has changed. Select a trial or a lead's name first.");

        var added = new V1.Added();
        foreach (var (time, restore) in trials)
            added.MergeFrom(await visitor.Recordings().RuleOnTrialAsync(new() { RecordingId = recording, Time = time, Restore = restore, Reason = reason }));
        foreach (var (lead, restore) in leads)
            added.MergeFrom(await visitor.Recordings().RuleOnLeadAsync(new() { RecordingId = recording, Lead = lead, Restore = restore, Reason = reason }));

        // The events' own sentences tell the trials' times.
        await visitor.Settled([.. added.Events.Select(e => e.Id)]);
        return visitor.GoTo(next: null, $"Saved the marks of {Words.Count(trials.Count, "trial")} and {Words.Count(leads.Count, "lead")}.");
    }
}
