using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>The opening of a report, for a reader who knows no statistics.</summary>
internal static class PlainAnswer
{
    public static Html Of(AnalysisHistory history, AnalysisResult result)
    {
        var (verdict, session) = (history.Own.Latest<VerdictReached>()!, new SessionRecord(history));
        var trials = Words.List(result.Blocks.Where(block => block.Kind != BlockKind.Tone).Select(block => $"{block.VerdictTrials} trials of {block.Label}"));
        var sizes = history.Own.All<ResponseSized>().Select(size => Html.Of($"<p>In {size.Comparison.Block}, the change is clearest as {size.InWords}.</p>"));
        return Html.Of($"""
            <section class="verdict answer">
            <p class="headline">{(session.IsPhantom ? OfPhantom(verdict) : Headline(verdict, session.IsMixed))} {Doubts.Of(verdict, result.Warnings)}</p>
            <p>{Meaning(verdict, session)} This rests on {trials}.</p>
            {sizes}{RuledOut(verdict.Sensitivity)}
            </section>
            <p class="summary">{result.Summary}</p>
            """);
    }

    private static bool HasSham(VerdictReached verdict) => verdict.Findings[0].BeyondShamP is not null;

    private static string Headline(VerdictReached verdict, bool isMixed) => verdict.Outcome switch
    {
        VerdictOutcome.BeyondSham when verdict.Warnings.Any(warning => warning.Is(WarningKind.ShamSignificant)) =>
            $"The EEG responded with and without the field, though more with it.{(isMixed ? "" : " Its drift over minutes can do that too.")}",
        VerdictOutcome.BeyondSham => "The EEG responded to the field, and more than to the sham.",
        VerdictOutcome.Response when HasSham(verdict) => "The EEG responded in the field trials, but not clearly more than in the sham.",
        VerdictOutcome.Response => "The EEG responded, but there was no sham to show that the field was the cause.",
        VerdictOutcome.AlsoInSham => "The EEG responded with and without the field, so no effect of the field is shown.",
        _ when verdict.Warnings.Any(warning => warning.Is(WarningKind.PositiveControlFailed)) =>
            "No response was found, not even to the tones, so this recording says little.",
        _ => "No response was found.",
    };

    private static string OfPhantom(VerdictReached verdict) => verdict.Outcome == VerdictOutcome.None
        ? "The phantom showed no response, as it should."
        : "The phantom showed a response, though it has no brain: the apparatus can make one, or this is a false alarm.";

    private static string Meaning(VerdictReached verdict, SessionRecord session)
    {
        var sham = HasSham(verdict) ? $" {session.ShamInWords}" : "";
        return verdict.Outcome == VerdictOutcome.None
            ? $"The EEG just after the stimulus differs from that between stimuli no more than chance allows.{sham}"
            : $"The EEG just after the stimulus differs from that between stimuli; with no response, a difference this clear would be seen in at most "
                + $"{Words.Percent(verdict.Alpha)} of recordings.{sham}";
    }

    private static Html RuledOut(SensitivityBounded? sensitivity)
    {
        if (sensitivity is null) return Html.Empty;
        static string Size(ResponseBound bound) => bound switch
        {
            { Strength: null } => "could have been missed at any size",
            { Kind: ResponseKind.AlphaDrop } => $"by {Words.Percent(bound.Strength!.Value)} of its size, which is a drop of {bound.Microvolts:0.0#} µV",
            _ => $"{bound.Microvolts:0.0#} µV, which is {Words.Percent(bound.Strength!.Value)} of the EEG's own size",
        };
        static string What(ResponseKind kind) => kind switch
        {
            ResponseKind.Wave => "An evoked wave, the same in every trial",
            ResponseKind.Burst => "A burst that differs from trial to trial",
            _ => "A drop in the alpha rhythm",
        };

        return Html.Of($"""
            <p>That does not show that there is none. Planted in this same EEG just after the onset, responses of these sizes are found
            {Words.Percent(sensitivity.Power)} of the time; smaller ones could have been missed:</p>
            <ul>{sensitivity.Bounds.Select(bound => Html.Of($"<li>{What(bound.Kind)}: <strong>{Size(bound)}</strong></li>"))}</ul>
            """);
    }
}
