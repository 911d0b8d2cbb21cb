using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Studies;

/// <summary>Chooses, by a fixed rule, one analysis of each recording for the study's results, and gives the reason for each recording without one.</summary>
internal static class StudyInputs
{
    private static readonly string[] NamesForOff = ["off", "sham", "none", "control"];

    public static string IdOf(string study, StudyAnalysisRequested request) => Hashes.IdFrom(Streams.Fold(study), CanonicalJson.Hash(Json.ToElement(request)));

    public static StudyAnalysisRequested Choose(IReadOnlyCollection<TrailEvent> events, string? protocolName, bool latest)
    {
        var analyses = AnalysisHistory.AllIn(events).Select(history => (History: history, Result: AnalysisResult.From(history))).ToList();
        var names = analyses.Where(a => a.Result.State == AnalysisState.Done).Select(a => a.Result.Protocol).Distinct().Order().ToList();
        var name = names.Count == 0 ? throw new RefusedException("The study has no finished analysis yet.")
            : protocolName is null && names.Count == 1 ? names[0]
            : names.Find(known => known.Equals(protocolName, StringComparison.OrdinalIgnoreCase))
                ?? throw new RefusedException($"Choose with --protocol: {Words.List(names, "or")}.");
        var protocol = analyses.Where(a => a.Result.Protocol == name && a.Result.State == AnalysisState.Done)
            .MinBy(a => a.History.RequestEvent.At).History.Request.Plan.Protocol;
        var settings = protocol.Settings();
        if (settings is not (EvokedProtocol or ErpProtocol))
            throw new RefusedException($"Protocol {name} has no results for a whole study; `lims study export` gives its tables.");

        var (entries, leftOut, versions) = (new List<StudyEntry>(), new List<LeftOut>(), new HashSet<string>());
        foreach (var recording in analyses.GroupBy(a => a.Result.Recording).OrderBy(r => r.First().Result.Subject!.Length).ThenBy(r => r.First().Result.Subject)
            .ThenBy(r => r.Key))
        {
            var judged = recording.OrderBy(a => a.History.Request.Number * (latest ? -1 : 1))
                .Select(a => (a.History, a.Result, Obstacle: Obstacle(a.History, a.Result, settings))).ToList();
            if (judged.Find(a => a.Obstacle is null) is ({ } history, var result, _))
            {
                entries.Add(Entry(history));
                versions.Add(result.ProtocolHash);
            }
            else leftOut.Add(new(recording.Key, judged[0].Result.Subject!, judged.OrderBy(a => a.Result.Protocol != name).First().Obstacle!));
        }
        if (entries.Count == 0) throw new RefusedException($"No recording can go into the results; for the first, {leftOut[0].Reason}.");
        return new(protocol, latest, entries, leftOut,
            [.. Warnings(entries, versions.Count, analyses.Where(a => entries.Exists(e => e.Analysis == a.Result.Id)).Select(a => a.Result))]);
    }

    public static StudyEntry Entry(AnalysisHistory history)
    {
        var (own, revealed) = (history.Own, Revealed(history));
        var sex = history.All.Where(e => e.Stream == Streams.Subject(history.About.Study!, history.About.Subject!)).Latest<SubjectRegistered>()?.Sex;
        string Strength(string block) => revealed?.Presented.FirstOrDefault(p => p.Label == block)?.Dose?.Level.ToString()
            ?? Tidy(block.Split('/', 2) is [_, var suffix] ? suffix : history.Recording.Condition) ?? "not stated";

        var decisions = own.Select(e => e.Payload()).ToList();
        var cascades = (own.Latest<VerdictReached>()?.Findings ?? []).Select(finding => finding.In).Select(c => new StudyCascade(
            c, Strength(c.Block), decisions.OfType<CascadeEnded>().Single(e => e.In == c).RuleMet,
            decisions.OfType<PermutationTested>().Single(e => e.In == c).RuleChanceRate, decisions.OfType<PermutationTested>().Single(e => e.In == c).P,
            [.. decisions.OfType<LeadTested>().Where(e => e.In == c).Select(e => e.Lead)],
            [.. decisions.OfType<EffectMeasured>().Where(e => e.In == c)
                .Select(e => new StudyEffect(e.Lead, e.Condition, e.MagnitudePercent, e.LatencyMs, e.DurationMs))],
            decisions.OfType<ShamTestsRepeated>().Where(e => e.In == c).Sum(e => e.Tests),
            decisions.OfType<ShamTestsRepeated>().Where(e => e.In == c).Sum(e => e.Passes)));
        var factors = own.Latest<FactorsComputed>()?.Factors;
        return new(
            history.Id, history.Seal!.Link, history.About.Subject!, sex, new Standing(history).PostHoc, history.Recording.Signals.Simulated, [.. cascades])
        {
            Exposure = factors is null ? null : Exposure(history),
            Factors = factors,
        };
    }

    /// <summary>A session's exposure once it is revealed, or an import's condition.</summary>
    public static string? Exposure(AnalysisHistory history) => history.About.Session is null
        ? history.Recording.Condition is { } condition && NamesForOff.Contains(condition.ToLowerInvariant())
            ? StudyEntry.Unexposed
            : Tidy(history.Recording.Condition)
        : Revealed(history) is not { } revealed ? null
        : revealed.Presented.Select(block => block.Dose).OfType<Dose>().FirstOrDefault() is not { } dose ? StudyEntry.Unexposed
        : dose.Output == OutputKind.Radio ? $"{dose.FrequencyHz / 1e6:0.###} MHz" : $"{dose.Level}";

    /// <summary>One spelling for one level or frequency, so that 900MHz and 900 mhz are one group.</summary>
    private static string? Tidy(string? label) => label is null ? null
        : Level.TryParse(label.Replace("Vperm", "V/m"), out _)?.ToString()
            ?? (label.ToLowerInvariant().Split("mhz") is [var number, ""] ? $"{number.Trim()} MHz" : label.ToLowerInvariant());

    private static AllocationRevealed? Revealed(AnalysisHistory history) =>
        history.All.Where(e => e.Stream == Streams.Session(history.About.Session ?? "")).Latest<AllocationRevealed>();

    private static string? Obstacle(AnalysisHistory history, AnalysisResult result, Protocol protocol) => result switch
    {
        _ when new Standing(history).Erased => "its subject withdrew consent",
        _ when result.Protocol != protocol.Name => $"it was analysed under {result.Protocol}",
        { State: AnalysisState.Running } => "its analysis is still running",
        { State: AnalysisState.Failed } => $"its analysis failed: {result.Summary.TrimEnd('.')}",
        { Standing: "retracted" } => "its analysis was retracted",
        _ when history.Request.Plan.Protocol.Settings() is var own && (own.Analysis != protocol.Analysis || !own.Leads.SequenceEqual(protocol.Leads)) =>
            "its version of the protocol has other leads",
        { Cointegration: not null } when Exposure(history) is null =>
            history.About.Session is null ? "it was imported without --condition" : "its exposure is still blind",
        _ => null,
    };

    private static IEnumerable<Warning> Warnings(List<StudyEntry> entries, int versions, IEnumerable<AnalysisResult> results)
    {
        if (entries.Count(entry => entry.PostHoc) is > 0 and var postHoc)
            yield return new("post-hoc", $"Post hoc: {postHoc} of the analyses were chosen after a result existed.");
        if (entries.DistinctBy(entry => entry.Simulated).Count() > 1) yield return new("mixed", "Simulated and real recordings are pooled.");
        if (versions > 1) yield return new("versions", $"The analyses were made under {versions} versions of the protocol.");
        foreach (var kind in new[] { VerdictReached.ArtifactWarning, "sham-significant", "positive-control-failed", "sensed", "session-incomplete" })
        {
            if (results.Where(result => result.Warnings.Any(warning => warning.Kind == kind)).Select(result => result.Subject!).Order()
                .ToList() is [_, ..] subjects)
                yield return new(kind, $"The reports of {Words.List(subjects.Distinct())} carry a warning of the kind '{kind}'.");
        }
    }
}
