using System.Text.Json.Nodes;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using static Lims.Signals.TidyTable;

namespace Lims.Reporting.Core.Studies;

/// <summary>All of a study's results as tidy tables. Every analysis is there, and the column <c>analysis</c> joins them.</summary>
internal sealed class TidyTables : IDisposable
{
    private readonly OrderedDictionary<string, JsonSpool<JsonObject>> tables = [];

    public IEnumerable<TidyTable> All => tables.Select(table => new TidyTable(table.Key, table.Value.All));

    /// <param name="analyses">Those to take, of the evidence's requests.</param>
    public static TidyTables Of(Evidence evidence, IEnumerable<About> analyses)
    {
        var tidy = new TidyTables();
        foreach (var request in analyses) tidy.Add(Rows(evidence.History(request)));
        foreach (var (requested, analysed) in evidence.Poolings())
        {
            var request = StudyRequests.In(requested, evidence.BlobsOf);
            tidy.Add(Rows(StudyResult.From(Streams.IdOf(requested.Stream), requested.About.Study!, request, analysed.As<StudyAnalyzed>())));
        }

        return tidy;
    }

    public void Dispose()
    {
        foreach (var table in tables.Values) table.Dispose();
    }

    private void Add(IEnumerable<(string Table, JsonObject Row)> rows)
    {
        foreach (var (name, row) in rows)
        {
            if (!tables.TryGetValue(name, out var table)) tables[name] = table = new();
            table.Add(row);
        }
    }

    private static IEnumerable<(string Table, JsonObject Row)> Rows(AnalysisHistory history)
    {
        var result = AnalysisResult.From(history);
        var key = new { Analysis = result.Id, result.Subject, result.Simulated };
        var subject = history.OfSubject.Latest<SubjectRegistered>();
        var visit = new { history.Recording.Visit, Exposure = StudyEntries.Exposure(history), result.Cointegration?.AggregateFactor };
        var answers = new SessionRecord(history).Answers;
        yield return ("analyses", Row(key, subject, visit, result, new JsonObject(answers.Select(Column))));
        foreach (var answer in answers) yield return ("visit-fields", Row(key, new { visit.Visit }, answer));
        foreach (var warning in result.Warnings) yield return ("warnings", Row(key, warning));
        foreach (var bound in result.Sensitivity?.Values ?? []) yield return ("sensitivity", Row(key, bound));
        foreach (var lead in history.Own.All<LeadLeftOut>()) yield return ("leads-left-out", Row(key, lead));
        foreach (var (block, stimulus, found) in result.Blocks.SelectMany(block => block.Stimuli.Select(s => (block, s.Key, s.Value))))
        {
            var strength = block.Kind == BlockKind.Field ? StudyEntries.Strength(history, block.Label) : null;
            var comparison = new { Block = block.Label, block.Kind, Strength = strength, Stimulus = stimulus };
            var counts = new { block.Trials, Rejected = block.Rejected.Count, Effects = found.Effects.Count };
            yield return ("comparisons", Row(key, comparison, counts, found, new { block.VerdictTrials, block.PublishedMethodRan }));
            foreach (var (family, figures) in found.Families ?? new Dictionary<Family, FamilyFigures>())
                yield return ("families", Row(key, comparison, new { Family = family }, figures));
            if (found.Size is { } size) yield return ("sizes", Row(key, comparison, size, new { size.Unit }));
            foreach (var effect in found.Effects)
                yield return ("effects", Row(key, comparison, new { BandStopLowHz = effect.BandStop?[0], BandStopHighHz = effect.BandStop?[1] }, effect));
        }
        foreach (var (effect, interval) in history.Own.All<EffectMeasured>().SelectMany(effect => effect.Intervals ?? [], (effect, one) => (effect, one)))
        {
            var where = new { effect.Comparison.Block, Epoch = effect.Comparison.Stimulus, effect.Lead, Condition = $"{effect.Condition}" };
            yield return ("effect-intervals", Row(key, where, interval));
        }
        foreach (var (steady, lead) in history.Own.All<SteadyStateCompared>().SelectMany(steady => steady.Leads, (steady, lead) => (steady, lead)))
            yield return ("steady-state", Row(key, steady, lead));
        foreach (var trial in result.DigitSpan?.Trials ?? []) yield return ("digit-span", Row(key, trial));
        foreach (var (index, lead) in (result.Cointegration?.Leads ?? []).Index())
            yield return ("factors",
                Row(key, new { visit.Exposure, Lead = lead, Order = result.Cointegration!.Orders[index], Factor = result.Cointegration.Factors[index] }));
        if (history.Own.Latest<FactorsChecked>() is { } checks) yield return ("factor-checks", Row(key, checks));
        if (result.Dc is not { } dc) yield break;
        foreach (var lead in dc.Channels) yield return ("dc-leads", Row(key, lead));
        foreach (var (shift, lead) in dc.Shifts.SelectMany(shift => shift.Leads.Select(lead => (shift, lead))))
            yield return ("dc-shifts", Row(key, shift, lead, new { shift.Test?.Found, shift.Test?.Threshold, TestedLead = shift.Test?.Lead }));
        foreach (var seizure in dc.Seizures) yield return ("dc-seizures", Row(key, seizure, seizure.Course));
        foreach (var transient in dc.Transients) yield return ("dc-transients", Row(key, transient));
    }

    private static KeyValuePair<string, JsonNode?> Column(FieldValue answer) =>
        new($"field_{answer.Name}", (JsonNode?)answer.Number ?? (JsonNode?)answer.Yes ?? answer.Text);

    private static IEnumerable<(string Table, JsonObject Row)> Rows(StudyResult result)
    {
        var (key, evoked, factors) = (new { StudyAnalysis = result.Id }, result.Evoked, result.Factors);
        var named = new[] { (Result: "primary", Found: result.Primary), (Result: "second", Found: result.Second) }.Where(one => one.Found is not null);
        (string Name, IEnumerable<object?>? Rows)[] tables =
        [
            ("study", [Row(new { result.Protocol, result.Summary }, evoked)]), ("study-entries", result.Entries), ("study-left-out", result.LeftOut),
            ("study-family-wise", evoked?.FamilyWise), ("study-timing", evoked?.Timing), ("study-responders", evoked?.Responders),
            ("study-groups", factors?.Groups), ("study-anova", factors?.Anova.Concat(factors.ByLead)), ("study-comparisons", factors?.Comparisons),
            ("study-manova", factors?.Manova), ("study-repeated-measures", [factors?.AcrossLeads]), ("study-paired", factors?.Paired),
            ("study-lead-means", factors?.LeadMeans), ("study-disclosures", result.Disclosures), ("study-flow", result.Flow),
            ("study-timing", evoked?.TimingByStrength), ("study-magnitudes", evoked?.Magnitudes), ("study-linear", evoked?.Linear?.FamilyWise),
            ("study-dc-shifts", result.Dc?.Shifts), ("study-dc-gradients", result.Dc?.Gradients), ("study-dc-seizures", result.Dc?.Seizures),
            ("study-dc-sides", [result.Dc?.Sides]),
            ("study-results", named.Select(one => Row(new { one.Result }, one.Found, one.Found!.Responders))),
            ("study-tests", named.SelectMany(one => one.Found!.Tests.Select(test => Row(new { one.Result }, test)))),
        ];
        return tables.SelectMany(table => (table.Rows ?? []).OfType<object>().Select(row => (table.Name, Row(key, row, new { result.Simulated }))));
    }
}
