using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Studies;

/// <summary>Chooses, by a fixed rule, one analysis of each recording for the study's results, and gives the reason for each recording without one.</summary>
internal static class StudyInputs
{
    private const int ShortestHash = 8;

    private sealed record Candidate(AnalysisHistory History, AnalysisResult Result)
    {
        public FrozenProtocol Protocol => History.Request.Plan.Protocol;

        public bool Stands => Result is { State: AnalysisState.Done, Standing: not "retracted" } && !new Standing(History).Erased;

        public IEnumerable<string> Doubts =>
            WarningKind.All.Where(kind => kind.Reach != Reach.None && Result.Warnings.Any(warning => warning.Is(kind))).Select(kind => kind.Name);
    }

    /// <param name="wanted">A protocol's name, or the hash of the one version to take; null where the study has one protocol.</param>
    /// <returns>The id follows from the facts, and not from any wording.</returns>
    public static (string Id, StudyAnalysisRequested Request) Choose(string study, IReadOnlyCollection<TrailEvent> events, string? wanted, bool latest)
    {
        var all = AnalysisHistory.AllIn(events).Select(history => new Candidate(history, AnalysisResult.From(history))).ToList();
        var (protocol, exactly) = Version(all, wanted);
        var settings = protocol.Settings();
        if (settings is not (EvokedProtocol or ErpProtocol))
            throw new RefusedException($"Protocol {protocol.Name} has no results for a whole study; `lims study export` gives its tables.");

        var (taken, leftOut) = (new List<Candidate>(), new List<LeftOut>());
        foreach (var recording in all.OrderBy(a => a.Result.Subject!.Length).ThenBy(a => a.Result.Subject).ThenBy(a => a.Result.Recording)
            .GroupBy(a => a.Result.Recording))
        {
            var judged = recording.OrderBy(a => a.History.Request.Number * (latest ? -1 : 1))
                .Select(a => (Analysis: a, Obstacle: Obstacle(a, settings, exactly ? protocol.Hash : null))).ToList();
            if (judged.Find(one => one.Obstacle is null).Analysis is { } usable) taken.Add(usable);
            else leftOut.Add(judged.OrderBy(one => one.Analysis.Protocol.Name != protocol.Name).First().Obstacle!);
        }
        if (taken.Count == 0) throw new RefusedException($"No recording can go into the results; for the first, {leftOut[0].Reason}.");

        // The results name a version that was really used.
        protocol = taken.MinBy(a => a.History.RequestEvent.At)!.Protocol;
        var entries = taken.ConvertAll(a => StudyEntries.Of(a.History));
        var facts = entries.Zip(taken, (entry, a) => $"{entry.Seal.Hash} {entry.Sex?.Name()} {entry.PostHoc} {string.Join(' ', a.Doubts)}");
        var id = Hashes.IdFrom([Streams.Fold(study), protocol.Hash, $"{latest}", .. facts, .. leftOut.Select(left => $"{left.Recording} {left.Kind}")]);
        return (id, new(protocol, latest, entries, leftOut, [.. Warnings(taken)]));
    }

    /// <summary>The version that was named by its hash, or else the earliest of the named protocol whose analysis still stands.</summary>
    private static (FrozenProtocol Protocol, bool Exactly) Version(List<Candidate> all, string? wanted)
    {
        var done = all.Where(a => a.Result.State == AnalysisState.Done).OrderBy(a => !a.Stands).ThenBy(a => a.History.RequestEvent.At).ToList();
        if (done.Count == 0) throw new RefusedException("The study has no finished analysis yet.");
        var names = done.Select(a => a.Protocol.Name).Distinct().Order().ToList();
        wanted ??= names is [var only] ? only : "";
        if (done.Find(a => a.Protocol.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)) is { } named) return (named.Protocol, false);
        if (wanted.Length >= ShortestHash && done.Find(a => a.Protocol.Hash.StartsWith(wanted, StringComparison.Ordinal)) is { } one)
            return (one.Protocol, true);
        throw new RefusedException($"Choose with --protocol: {Words.List(names, "or")}.");
    }

    private static LeftOut? Obstacle(Candidate analysis, Protocol protocol, string? hash)
    {
        var (history, result) = analysis;
        LeftOut Because(string kind, string reason) => new(result.Recording, result.Subject!, kind, reason);
        return result switch
        {
            _ when new Standing(history).Erased => Because("erased", "its subject withdrew consent"),
            _ when result.Protocol != protocol.Name => Because("other-protocol", $"it was analysed under {result.Protocol}"),
            { State: AnalysisState.Running } => Because("running", "its analysis is still running"),
            { State: AnalysisState.Failed } => Because("failed", $"its analysis failed: {result.Summary.TrimEnd('.')}"),
            { Standing: "retracted" } => Because("retracted", "its analysis was retracted"),
            _ when (hash ?? result.ProtocolHash) != result.ProtocolHash || !CanPool(analysis.Protocol.Settings(), protocol) =>
                Because("other-version", $"it has another version of the protocol, which --protocol {Words.Abridged(result.ProtocolHash)} would pool"),
            { Cointegration: not null } when StudyEntries.Exposure(history) is null => history.About.Session is null
                ? Because("no-exposure", "it was imported without --condition")
                : Because("blind", "its exposure is still blind"),
            _ => null,
        };
    }

    /// <summary>Whether two versions' results fit into one table, and are judged at one threshold.</summary>
    private static bool CanPool(Protocol one, Protocol other)
    {
        if (one.Analysis != other.Analysis || !one.Leads.SequenceEqual(other.Leads)) return false;
        if ((one, other) is not (EvokedProtocol a, EvokedProtocol b)) return true;
        if (a.Verdict is null != b.Verdict is null) return false;
        return a.Rule.Conditions.SequenceEqual(b.Rule.Conditions) && a.Rule.EffectsNeeded == b.Rule.EffectsNeeded && a.Permutation.Alpha == b.Permutation.Alpha;
    }

    private static IEnumerable<Warning> Warnings(List<Candidate> taken)
    {
        if (taken.Count(a => a.Result.PostHoc) is > 0 and var postHoc)
            yield return new(WarningKind.PostHoc, $"Post hoc: {postHoc} of the analyses were chosen after a result existed.");
        if (taken.DistinctBy(a => a.Result.Simulated).Count() > 1) yield return new(WarningKind.Mixed, "Simulated and real recordings are pooled.");
        if (taken.DistinctBy(a => a.Protocol.Hash).Count() is > 1 and var versions)
            yield return new(WarningKind.Versions, $"The analyses were made under {versions} versions of the protocol.");
        var doubts = taken.SelectMany(a => a.Result.Warnings, (a, warning) => (Warning: warning, Subject: a.Result.Subject!)).ToList();
        foreach (var same in doubts.Where(d => WarningKind.Of(d.Warning)?.Reach == Reach.NamesSubjects).GroupBy(d => d.Warning.Kind, d => d.Subject))
            yield return new(same.Key, $"The reports of {Words.List(same.Distinct())} carry a warning of the kind '{same.Key}'.");
        foreach (var same in doubts.Where(d => WarningKind.Of(d.Warning)?.Reach == Reach.InOwnWords).GroupBy(d => d.Warning, d => d.Subject))
            yield return same.Key with { Message = $"For {Words.List(same.Distinct())}: {same.Key.Message}" };
    }
}
