using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Evoked;

/// <summary>A cascade as the papers print it.</summary>
public static class CascadeRow
{
    public const string Legend = "Each cell names the leads with an effect; X is none, and a dash is a condition that the cascade did not reach. Effects in %D are bold.";

    public static Html Head(Condition condition) => condition.BandStopHz is [var low, var high]
        ? Html.Of($"%{condition.Measure} without <span class=\"whole\">{low}–{high} Hz</span>")
        : Html.Of($"{condition}");

    /// <summary>One cell for each condition, then one with all effects.</summary>
    public static IEnumerable<Html> Cells(EvokedProtocol protocol, StimulusResult result)
    {
        var found = 0;
        foreach (var condition in protocol.Rule.Conditions)
        {
            var effects = result.Effects.Where(effect => effect.Condition == condition).ToList();
            yield return found >= protocol.Rule.EffectsNeeded ? Html.Of($"–") : Leads(effects);
            found += effects.Count;
        }
        yield return Leads([.. result.Effects.OrderBy(effect => protocol.Leads.ToList().IndexOf(effect.Lead))]);
    }

    public static string Finding(this StimulusResult result, BlockKind kind) => result switch
    {
        { Response: true, Nonlinear: true } => "response, nonlinear",
        { Response: true } => "response, also linear",
        { Response: false } => "no response",
        _ => kind == BlockKind.Sham ? "negative control" : "positive control",
    };

    private static Html Leads(List<EffectResult> effects) => effects.Count == 0
        ? Html.Of($"X")
        : Html.Of($"{effects.Select(effect => effect.Measure == Measure.D ? Html.Of($"<strong>{effect.Lead}</strong> ") : Html.Of($"{effect.Lead} "))}");
}
