using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Dc;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Rows;
using Lims.Signals;

namespace Lims.Reporting.Core.Results;

/// <summary>The session and the visit in which a recording was made.</summary>
internal sealed class SessionRecord(AnalysisHistory history)
{
    private const double DoseTolerance = 0.2;

    private static readonly string[] DoseColumns =
        ["Block", "Trials", "Planned level", "Frequency (Hz)", "Drive", "Planned (s)", "Measured level", "Highest", "Measured (s)"];

    private readonly List<TrailEvent> session = [.. history.OfSession];
    private readonly List<IEvent> visit = VisitOf(history);

    public bool IsPhantom => session.Latest<SessionStarted>()?.Phantom is true;

    public bool IsMixed => session.Latest<SessionStarted>()?.Protocol.Settings().Session?.Order == BlockOrder.Mixed;

    public List<FieldValue> Answers => FieldValue.InForce(visit.OfType<VisitFieldsRecorded>());

    /// <summary>What the sham shares with the field, and so what it can rule out.</summary>
    public string ShamInWords => session.Latest<SessionStarted>() switch
    {
        { Sham: { } sham } => $"A sham trial has the same current, hum and warmth, but its field is cancelled to {sham.Left}.",
        null => "A sham trial has no field. Unless it carried the same current, it does not rule out the apparatus's sound or warmth.",
        _ => "A sham trial has no drive, so it does not rule out the apparatus's sound or warmth.",
    };

    /// <summary>Null unless the rig drew an order that could be guessed, and has revealed it.</summary>
    public GuessedDraw? Draw()
    {
        if (session.Latest<AllocationRevealed>() is not { } revealed) return null;
        var protocol = session.Latest<SessionStarted>()!.Protocol.Settings();
        var possible = OrderGuesses.Possible(protocol.Session!);
        if (possible.Count == 0) return null;
        var afterwards = history.OfSubject.SkipWhile(e => e.About.Session != history.About.Session)
            .TakeWhile(e => !e.Is<SessionAdmitted>() || e.About.Session == history.About.Session);
        var guess = afterwards.All<InterviewRecorded>().FirstOrDefault(told => told.Visit == history.Recording.Visit && told.Guess is not null)?.Guess;
        if (guess is not { } chosen || !possible.Contains(chosen)) return new(revealed.Commitment, null, 0);
        var labels = SessionLabels.Of(protocol);
        double? Strength(string label) =>
            label == labels.Sham ? null : revealed.Presented.FirstOrDefault(block => block.Label == label)?.Dose?.Level.Linear ?? 0;
        var isRight = OrderGuesses.IsRight(chosen, [.. revealed.Order.Where(label => label != labels.Tone).Select(Strength)]);
        return new(revealed.Commitment, isRight, OrderGuesses.Chance(protocol.Session!, chosen));
    }

    public IEnumerable<Warning> Warnings()
    {
        if (session.Latest<SessionEnded>() is { Outcome: not SessionOutcome.Completed } ended)
            yield return new(WarningKind.SessionIncomplete, ended.Sentence());
        if (session.Latest<AllocationRevealed>()?.EarlyReason is { } why)
            yield return new(WarningKind.Unblinded, $"The blind was lifted before the last visit: {why}");
        foreach (var raised in session.All<WarningRaised>().Where(raised => raised.Warning.Is(WarningKind.Dose))) yield return raised.Warning;
        foreach (var departure in DoseDepartures(session.Latest<AllocationRevealed>())) yield return new(WarningKind.Dose, departure);
        if (visit.OfType<SessionAdmitted>().LastOrDefault()?.ImpedanceOverride is { } reason)
            yield return new(WarningKind.Impedance, $"The session started though impedances were missing or too high: {reason}");
        if (session.Latest<SessionStarted>() is { } started)
        {
            foreach (var warning in started.Warnings) yield return warning;
            List<ImpedancesMeasured> after = [.. visit.OfType<ImpedancesMeasured>().Where(measured => measured.When == Moment.After)];
            if (after.Count > 0 && Impedances.Problem(started.Protocol.Settings(), after) is { } problem)
                yield return new(WarningKind.Impedance, $"{problem} after the session.");
        }
        foreach (var adverse in visit.OfType<AdverseEventRecorded>().GroupBy(record => record.Number))
            yield return new(WarningKind.AdverseEvent, $"Adverse event at this visit ({adverse.Max(record => record.Severity).Name()}): {adverse.Last().What}");
        if (visit.OfType<InterviewRecorded>().LastOrDefault() is { Sensed: true } interview) yield return new(WarningKind.Sensed, interview.Sentence());
        foreach (var warning in history.End?.Is<DcAnalyzed>() == true ? DcResult.SetupWarnings(visit.OfType<ElectrodesRecorded>().LastOrDefault()) : [])
            yield return warning;
    }

    public Html Section()
    {
        if (session.Latest<SessionStarted>() is not { } started) return visit.Count == 0 ? Html.Empty : Html.Of($"<h2>The visit</h2>{Sentences(visit)}");
        var told = session.Select(e => e.Payload())
            .Where(e => e is SessionStarted or NoteAdded or ManoeuvreMarked or WarningRaised or SessionPaused or SessionResumed or InterlockChanged
                or SamplesLost or SessionEnded);
        var blocks = started.Doses.Count == 0 ? Html.Empty
            : session.Latest<AllocationRevealed>() is not { } revealed
            ? Html.Of($"<p>The exposure stays blind until all of the subject's visits are sealed.</p>")
            : Html.Of($"""
                {Html.Table(DoseColumns, revealed.Presented.Select(Row))}
                <p class="note">{(IsMixed ? "The trials of field and sham were mixed, in an order that" : "In the order presented, which")}
                {(revealed.Commitment == started.Commitment ? "matches" : "DOES NOT MATCH")}
                the commitment made before the start.
                Planned levels follow from the rig's calibration. Measured ones are the monitor channel's, scaled by the same calibration.</p>
                """);
        var before = visit.FindLastIndex(e => e is SessionAdmitted) + 1;
        string[] lacking =
        [
            .. visit.OfType<ImpedancesMeasured>().Any(m => m.When == Moment.After) ? [] : new[] { "impedances after the session" },
            .. visit.OfType<InterviewRecorded>().Any() ? [] : new[] { "the closing interview" },
        ];
        return Html.Of($"""
            <h2>The session{(started.Doses.Count > 0 ? " and its dose" : "")}</h2>{blocks}
            {Sentences([.. visit[..before], .. told.OfType<IEvent>(), .. visit[before..]])}
            {(lacking.Length == 0 || IsPhantom ? Html.Empty : Html.Of($"<p class=\"note\">Not on record yet: {Words.List(lacking)}.</p>"))}
            """);
    }

    // A file imported without a visit's number can only be of the subject's one visit, and only if the rig did not record that one.
    private static List<IEvent> VisitOf(AnalysisHistory history)
    {
        var events = history.OfSubject.ToList();
        var isOnlyVisit = events.Count(e => e.Is<VisitOpened>()) <= 1 && !events.Exists(e => e.Is<SessionAdmitted>());
        var visit = history.Recording.Visit ?? (isOnlyVisit ? 1 : 0);
        return [.. events.Where(e => e.Data.TryGetProperty("visit", out var number) && number.GetInt32() == visit)
            .Where(e => e.About.Session is null || e.About.Session == history.About.Session).Select(e => e.Payload()).OfType<IEvent>()];
    }

    private static IEnumerable<string> DoseDepartures(AllocationRevealed? revealed)
    {
        if (revealed?.Excess is { } excess) yield return excess.Sentence();
        foreach (var block in revealed?.Presented ?? [])
        {
            if (block is { Dose.Level: var planned, Measured.Typical: var measured }
                && Math.Abs(measured.Value - planned.Value) > DoseTolerance * planned.Value)
                yield return $"In {block.Label} the monitor showed {measured}, where {planned} was planned.";
        }
    }

    private static object?[] Row(PresentedBlock block) =>
    [
        block.Label, block.Trials, (block.Dose?.Level ?? block.Energised?.Left)?.ToString() ?? "–", block.Dose?.FrequencyHz.ToString("#,0.###") ?? "–",
        DriveOf(block), $"{block.ExposureSeconds:0.#}",
        block.Measured?.Typical.ToString() ?? "–", block.Measured?.Highest.ToString() ?? "–", block.Measured?.Seconds.ToString("0.#") ?? "–",
    ];

    private static string DriveOf(PresentedBlock block) => block switch
    {
        { Dose: { } dose } => $"{dose.Drive:G4} {dose.Output.DriveUnit()}",
        { Energised: { } sham } => $"{sham.Drive:G4} {OutputKind.Coils.DriveUnit()}, cancelled",
        _ => "–",
    };

    private static Html Sentences(IEnumerable<IEvent> events) => Html.Of($"<ul>{events.Select(e => Html.Of($"<li>{e.Sentence()}</li>"))}</ul>");
}
