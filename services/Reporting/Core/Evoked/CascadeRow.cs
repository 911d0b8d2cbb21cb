using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Evoked;

/// <summary>A cascade as the papers print it.</summary>
internal static class CascadeRow
{
    public const string Legend =
        "Each cell names the leads with an effect; X is none, and a dash is a condition that the cascade did not reach. Effects in %D are bold.";

    public static Html Head(Condition condition) => condition.BandStopHz is [var low, var high]
        ? Html.Of($"%{condition.Measure} without <span class=\"whole\">{low}–{high} Hz</span>")
        : Html.Of($"{condition}");

    /// <summary>One cell for each condition, then one with all effects.</summary>
    public static IEnumerable<Html> Cells(EvokedProtocol protocol, IReadOnlyList<(string Lead, Condition Condition)> all)
    {
        var found = 0;
        foreach (var condition in protocol.Rule.Conditions)
        {
            var effects = all.Where(effect => effect.Condition == condition).ToList();
            yield return found >= protocol.Rule.EffectsNeeded ? Html.Of($"–") : Leads(effects);
            found += effects.Count(effect => protocol.Rule.Decides(effect.Lead));
        }
        yield return Leads([.. all.OrderBy(effect => protocol.Leads.ToList().IndexOf(effect.Lead))]);
    }

    public static string Finding(this StimulusResult result, BlockKind kind) => result switch
    {
        { Outcome: VerdictOutcome.AlsoInSham } => "also in the sham",
        { Response: true } => (result.Outcome == VerdictOutcome.BeyondSham ? "response beyond the sham" : "response")
            + (result.Nonlinear == true ? ", not seen in the average" : ", seen in the average"),
        { Response: false } => "no response",
        _ => kind == BlockKind.Sham ? "negative control" : "positive control",
    };

    private static Html Leads(List<(string Lead, Condition Condition)> effects) => effects.Count == 0
        ? Html.Of($"X")
        : Html.Of($"<div class=\"effects\">{effects.Select(e => Html.Of($"{(e.Condition.Measure == Measure.D ? Html.Strong(e.Lead) : e.Lead)} "))}</div>");
}
