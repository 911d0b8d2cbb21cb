using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Rows;

/// <summary>A drawn order, known by its commitment, and the subject's guess of it.</summary>
/// <param name="IsRight">Null without a guess.</param>
internal sealed record GuessedDraw(string Commitment, bool? IsRight, double Chance);

/// <summary>On what terms an analysis was made: what people chose for it, and what was on record then.</summary>
/// <param name="Choices">A hash of the rulings and the reading.</param>
/// <param name="Handling">Those in words; null where there are none.</param>
/// <param name="GroundsThen">The grounds for leaving it out that were on record when it was asked for.</param>
/// <param name="Repeats">The recordings that were found to hold its samples.</param>
internal sealed record AnalysisTerms(
    string Actor, string? Reason, int? PlanVersion, TrialLayout Markers, string Choices, string? Handling, bool ForReview, bool WasReviewed,
    bool Simulated, bool Unexposed, IReadOnlyList<string> GroundsThen, IReadOnlyList<string> Repeats)
{
    public bool HasMarkerTable { get; init; }

    /// <summary>Null for an import.</summary>
    public string? Rig { get; init; }

    public GuessedDraw? Draw { get; init; }

    public static AnalysisTerms Of(AnalysisHistory history, AnalysisResult result)
    {
        var (request, plan) = (history.Request, history.Request.Plan);
        var markers = plan.Layout == new TrialLayout() ? plan.Layout : plan.Layout.Plain(plan.Protocol.Settings());
        var choices = CanonicalJson.Hash(Json.ToElement(new object[] { plan.Rulings, plan.BadChannels ?? [], history.Recording.Reading }))[..16];
        var repeats = history.OfRecording.All<SamplesRepeated>().SelectMany(repeated => repeated.With).Select(one => one.Recording);
        var isUnexposed = result.Blocks.Count > 0 && StudyEntries.IsOff(history.Recording.Condition);
        return new(
            history.RequestEvent.Actor, request.Reason, request.PlanVersion, markers, choices, HandlingOf(history), plan.ForReview is true,
            history.OfRecording.Any(e => e.Is<ReviewCompleted>()), result.Simulated, isUnexposed, GroundsOf(history, result), [.. repeats])
        {
            HasMarkerTable = history.Recording.Reading.Events is not null,
            Rig = PhantomRecord.RigOf(history),
            Draw = new SessionRecord(history).Draw(),
        };
    }

    // An interview or an unblinding that came later could have been prompted by the result.
    private static List<string> GroundsOf(AnalysisHistory history, AnalysisResult result)
    {
        var subject = Streams.Subject(history.About.Study!, history.About.Subject!);
        bool IsLate(TrailEvent e) => string.CompareOrdinal(e.Time, history.RequestEvent.Time) > 0
            && (e.Stream == subject || (e.Is<AllocationRevealed>() && e.As<AllocationRevealed>().EarlyReason is not null));
        var then = history.All.Any(IsLate) ? AnalysisResult.From(new(history.Id, history.All.Where(e => !IsLate(e)))) : result;
        var doubts = AnalysisRow.DoubtsOf(then);
        return [.. WarningKind.Grounds.Where(kind => doubts.Exists(doubt => doubt.Is(kind))).Select(kind => kind.Name)];
    }

    private static string? HandlingOf(AnalysisHistory history)
    {
        var (reading, plan) = (history.Recording.Reading, history.Request.Plan);
        var trials = history.Own.All<TrialOverruled>().CountBy(ruled => (ruled.Kept, ruled.Block))
            .Select(same => $"{Words.Count(same.Value, "trial")} of {same.Key.Block} {(same.Key.Kept ? "kept" : "excluded")}");
        var rulings = history.OfRecording.Count(e => e.Position < history.RequestEvent.Position && e.Is<TrialRuled>());
        string?[] others =
        [
            rulings > plan.Rulings.Count ? $"{rulings - plan.Rulings.Count} further rulings on trials made or taken back" : null,
            plan.BadChannels is { } bad ? $"{Words.List(bad)} marked as bad" : null,
            reading.Events is null ? null : "markers from a table",
            Json.Write(reading.AsTold with { Events = null }) is var options && options != "{}" ? $"read with {options}" : null,
        ];
        return trials.Concat(others).OfType<string>().ToList() is [_, ..] all ? string.Join("; ", all) : null;
    }
}
