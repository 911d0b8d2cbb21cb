using System.Text.Json;
using Lims.Contracts;

namespace Lims.Reporting.Core.Results;

public sealed record ComparedRow(string What, string? First, string? Second)
{
    public bool Differs => First != Second;
}

/// <summary>Two analyses side by side: the settings that differ, and then their results.</summary>
internal sealed record AnalysisComparison(string First, string Second, IReadOnlyList<ComparedRow> Settings, IReadOnlyList<ComparedRow> Results)
{
    public static AnalysisComparison Of(AnalysisHistory first, AnalysisHistory second) =>
        new(first.Id, second.Id, [.. Pair(SettingsOf(first), SettingsOf(second)).Where(row => row.Differs)], [.. Pair(ResultsOf(first), ResultsOf(second))]);

    private static IEnumerable<ComparedRow> Pair(IEnumerable<(string What, string Value)> first, IEnumerable<(string What, string Value)> second)
    {
        var (a, b) = (first.ToDictionary(), second.ToDictionary());
        return a.Keys.Union(b.Keys).Select(what => new ComparedRow(what, a.GetValueOrDefault(what), b.GetValueOrDefault(what)));
    }

    private static IEnumerable<(string, string)> SettingsOf(AnalysisHistory history)
    {
        var plan = history.Request.Plan;
        return
        [
            ("recording", history.About.Recording!),
            .. Flatten(plan.Protocol.Written(), ""),
            .. Flatten(Json.ToElement(plan.Layout), "trials"),
            .. Flatten(Json.ToElement(history.Recording.Reading), "reading"),
            .. plan.Rulings.Select(ruling => ($"trial at {ruling.Time:0.###} s", ruling.Keep ? "restored" : "excluded")),
            .. (plan.BadChannels ?? []).Select(channel => ($"channel {channel}", "excluded")),
        ];
    }

    private static IEnumerable<(string, string)> Flatten(JsonElement value, string path) => value.ValueKind == JsonValueKind.Object
        ? value.EnumerateObject().SelectMany(field => Flatten(field.Value, $"{path}.{field.Name}".TrimStart('.')))
        : [(path, value.ToString())];

    private static IEnumerable<(string, string)> ResultsOf(AnalysisHistory history)
    {
        var result = AnalysisResult.From(history);
        yield return ("verdict", result.Summary);
        yield return ("post hoc", result.PostHoc ? "yes" : "no");
        if (result.Cointegration is { } pairs)
        {
            foreach (var (lead, factor) in pairs.Leads.Zip(pairs.Factors)) yield return ($"{lead}: factor", $"{factor:0.000}");
        }
        foreach (var block in result.Blocks)
        {
            yield return ($"{block.Label}: clean trials", $"{block.Trials}");
            foreach (var (stimulus, found) in block.Stimuli)
            {
                if (found.VerdictP is { } p) yield return ($"{block.Label} {stimulus}: the verdict's p", Words.P(p));
                if (!block.PublishedMethodRan) continue;
                yield return ($"{block.Label} {stimulus}: {found.RecurrenceName}", Words.P(found.PermutationP));
                yield return ($"{block.Label} {stimulus}: published rule",
                    $"{(found.RuleMet ? "met" : "not met")}, effects at {Words.List(found.Effects.Select(e => $"{e.Lead} (%{e.Condition.Measure})"))}");
            }
        }
    }
}
